import { isRecord } from "../../base/data/data-text.js";
import { choicesOf, itemOf, typesOf } from "./schemas.js";
import type { Schema, Schemas } from "./types.js";

export type NumberType = "integer" | "number";

/** A copy of a value in which `change` has seen each number that the schema gives one type, with that type. */
export const mapNumbers = (
  value: unknown,
  schema: Schema,
  schemas: Schemas,
  change: (number: number, type: NumberType) => unknown,
): unknown => {
  const isNumber = typeof value === "number" || typeof value === "bigint";
  if (!isNumber && (typeof value !== "object" || value === null)) return value;
  const choices = choicesOf(schema, schemas);
  const taking = (type: string): Schema[] => choices.filter((choice) => typesOf(choice).includes(type));
  if (isNumber) {
    const [type, other] = (["integer", "number"] as const).filter((name) => taking(name).length > 0);
    return type && !other ? change(Number(value), type) : value;
  }
  const [choice, other] = taking(Array.isArray(value) ? "array" : "object");
  if (!choice || other) return value;
  const inside = (part: unknown, its: Schema): unknown => mapNumbers(part, its, schemas, change);
  if (!isRecord(value)) return (value as unknown[]).map((item, index) => inside(item, itemOf(choice, index)));
  const { properties = {}, additionalProperties } = choice;
  const schemaOf = (key: string): Schema =>
    (Object.hasOwn(properties, key) ? properties[key] : additionalProperties) || {};
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, inside(part, schemaOf(key))]));
};
