/** Tells a JavaScript module from a Rhai file or a folder. Node loads these extensions only in lower case. */
export const isJavaScriptFile = (path: string): boolean => /\.[cm]?js$/.test(path);
