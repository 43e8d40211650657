import type { ApiDocument, ApiMethod } from "./types.js";

export interface MethodGroup {
  name: string;
  description?: string;
  methods: ApiMethod[];
}

const GENERAL = "General";
const VERB =
  /^(?:get|set|list|add|create|update|delete|remove|clear|start|stop|run|await|submit|cancel|resume|retry|fetch|find|push|pop|all|is|has)$/;

/** Methods by the object that they work on: their first tag, what stands before a dot, or the noun in their name. */
export const groupMethods = ({ methods, components }: ApiDocument): MethodGroup[] => {
  const sharing = new Map<string, number>();
  for (const noun of methods.map(nounOf)) sharing.set(noun, (sharing.get(noun) ?? 0) + 1);
  const schemas = new Map(Object.entries(components.schemas).map(([name, schema]) => [loose(name), schema]));

  const groups = new Map<string, MethodGroup>();
  for (const method of methods) {
    const [tag] = method.tags;
    const noun = nounOf(method);
    const isObject = noun !== "" && (method.name.includes(".") || (sharing.get(noun) ?? 0) > 1);
    const name = tag?.name ?? (isObject ? titleCase(noun) : GENERAL);
    const group = groups.get(loose(name)) ?? { name, methods: [] };
    group.description ??= tag?.description ?? schemas.get(loose(name))?.description;
    group.methods.push(method);
    groups.set(loose(name), group);
  }
  return [...groups.values()];
};

const nounOf = ({ name }: ApiMethod): string => {
  if (name.includes(".")) return name.slice(0, name.lastIndexOf("."));
  const words = name.split(/[_/-]|(?<=[a-z])(?=[A-Z])/).map((word) => word.toLowerCase());
  return words.find((word) => !VERB.test(word))?.replace(/(?<![sui])s$/, "") ?? "";
};

const loose = (name: string): string => name.toLowerCase().replace(/[\s._-]/g, "");

const titleCase = (noun: string): string => noun.charAt(0).toUpperCase() + noun.slice(1).replace(/[_-]/g, " ");
