/** `!!` after nothing but comments. Rhai's double negation of a literal or a bracket is left to Rhai. */
const BEGINNING = /^\s*(?:(?:\/\/|#(?!\{)).*\r?\n\s*)*!!(?!true\b|false\b|\()/;

/** Whether a script that names no executor is HeroScript. */
export const isHeroScript = (script: string): boolean => BEGINNING.test(script);
