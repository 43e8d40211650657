import { alternativesOf, itemOf, nameOf, typesOf } from "./schemas.js";
import type { Schema } from "./types.js";

const SHORT_NAMES: Readonly<Record<string, string>> = {
  integer: "int",
  string: "str",
  boolean: "bool",
  number: "float",
};

/** A type in the shorthand's words: `int`, `[Comment]`, `str | null`. `nameObject` words an object that has properties. */
export const typeName = (schema: Schema, nameObject: (object: Schema) => string = () => "object"): string => {
  const name = (part: Schema): string => typeName(part, nameObject);
  if (schema.$ref) return nameOf(schema.$ref);
  const values = "const" in schema ? [schema.const] : schema.enum;
  if (values) return values.map((value) => JSON.stringify(value)).join(" | ");
  const alternatives = schema.properties ? undefined : alternativesOf(schema)?.map(name);
  if (alternatives?.some((alternative) => alternative !== "any")) return [...new Set(alternatives)].join(" | ");
  if (schema.allOf) return schema.allOf.map(name).join(" & ");

  const names = typesOf(schema).map((type) => {
    if (type === "array" && Array.isArray(schema.items)) return `[${schema.items.map(name).join(", ")}]`;
    if (type === "array" && schema.items) return `[${name(itemOf(schema))}]`;
    if (type === "object" && hasProperties(schema)) return nameObject(schema);
    return SHORT_NAMES[type] ?? type;
  });
  return names.join(" | ") || "any";
};

export const hasProperties = ({ properties }: Schema): boolean => Object.keys(properties ?? {}).length > 0;
