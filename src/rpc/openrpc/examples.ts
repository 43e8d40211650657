import { alternativesOf, flatten, itemOf, propertiesOf, typesOf } from "./schemas.js";
import type { ApiMethod, Schema, Schemas } from "./types.js";

/** Values in one made-up example, which bounds schemas that branch and recur. */
const MAX_VALUES = 200;
const MAX_LENGTH = 256;

const FORMAT_EXAMPLES: Readonly<Record<string, string>> = {
  date: "2030-01-31",
  time: "12:00:00Z",
  "date-time": "2030-01-31T12:00:00Z",
  duration: "PT1H",
  email: "name@example.com",
  uri: "https://example.com/",
  uuid: "3f2b8c1e-5d4a-4e7b-9c6d-0a1b2c3d4e5f",
  ipv4: "192.0.2.1",
  ipv6: "2001:db8::1",
  byte: "aGVsbG8=",
};

export interface Example {
  params: Record<string, unknown>;
  result: unknown;
}

/** The method's first example, or else one made up from its schemas. */
export const exampleOf = (method: ApiMethod, schemas: Schemas): Example => {
  const [given] = method.examples;
  const params = new Map(given?.params.map(({ name, value }) => [name, value]));
  for (const { name, required, schema } of method.params) {
    const isWanted = required || (!given && (method.params.length === 1 || flatten(schema, schemas).examples));
    if (isWanted && !params.has(name)) params.set(name, makeUp(schema, name, schemas));
  }
  const result = method.result ? makeUp(method.result.schema, method.result.name, schemas) : null;
  return { params: Object.fromEntries(params), result: given?.result ? given.result.value : result };
};

/** The example as a JSON-RPC request. */
export const exampleRequest = (method: ApiMethod, { params }: Example): object => {
  const used = method.params.slice(0, method.params.findLastIndex(({ name }) => Object.hasOwn(params, name)) + 1);
  const sent = method.paramStructure === "by-position" ? used.map(({ name }) => params[name] ?? null) : params;
  return { jsonrpc: "2.0", id: 1, method: method.name, params: sent };
};

const makeUp = (root: Schema, rootName: string, schemas: Schemas): unknown => {
  let budget = MAX_VALUES;

  /** `around` holds the schemas that are being made, so that a recursive one ends at its first return. */
  const make = (schema: Schema, name: string, around: Schema[]): unknown => {
    const flat = flatten(schema, schemas);
    const stated = [flat.const, flat.examples?.[0], flat.default, flat.enum?.[0]].find((value) => value !== undefined);
    if (stated !== undefined) return stated;
    if (budget-- < -MAX_VALUES) return null;
    const inside = [...around, schema];
    const recurs = (part: Schema): boolean =>
      budget < 0 || inside.some((outer) => outer === part || (part.$ref !== undefined && outer.$ref === part.$ref));
    const alternatives = flat.type ? undefined : alternativesOf(flat);
    if (alternatives) return make(alternatives.find((part) => !recurs(part)) ?? { type: "null" }, name, inside);

    const types = typesOf(flat);
    switch (types.find((type) => type !== "null") ?? types[0]) {
      case "object": {
        const shown = propertiesOf(flat, schemas).filter((field) => field.required || !recurs(field.schema));
        return Object.fromEntries(shown.map((field) => [field.name, make(field.schema, field.name, inside)]));
      }
      case "array": {
        const usual = Array.isArray(flat.items)
          ? flat.items.length
          : Number(flat.items !== undefined && !recurs(flat.items));
        const length = Math.min(Math.max(flat.minItems ?? 0, usual), flat.maxItems ?? MAX_LENGTH, MAX_LENGTH);
        return Array.from({ length }, (_, index) => make(itemOf(flat, index), name, inside));
      }
      case "integer":
      case "number":
        return makeNumber(flat);
      case "boolean":
        return true;
      case "null":
        return null;
      default:
        return makeText(flat, name);
    }
  };
  return make(root, rootName, []);
};

const makeNumber = (schema: Schema): number => {
  const { minimum = -Infinity, maximum = Infinity, exclusiveMinimum = -Infinity, exclusiveMaximum = Infinity } = schema;
  const step = schema.multipleOf ?? 1;
  const lowest = Math.max(Math.ceil(minimum / step), Math.floor(exclusiveMinimum / step) + 1);
  const highest = Math.min(Math.floor(maximum / step), Math.ceil(exclusiveMaximum / step) - 1);
  if (lowest > highest) return (Math.max(minimum, exclusiveMinimum) + Math.min(maximum, exclusiveMaximum)) / 2;
  return Math.min(Math.max(1, lowest), highest) * step;
};

const makeText = ({ format = "", minLength = 0, maxLength }: Schema, name: string): string | undefined =>
  Object.hasOwn(FORMAT_EXAMPLES, format)
    ? FORMAT_EXAMPLES[format]
    : name.padEnd(Math.min(minLength, MAX_LENGTH), "x").slice(0, maxLength);
