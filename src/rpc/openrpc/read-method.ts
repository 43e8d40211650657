import { CEILING } from "../../base/ceilings.js";
import { isRecord } from "../../base/data/data-text.js";
import type { ErrorObject } from "../errors.js";
import type { SchemaReader } from "./read-schemas.js";
import type { References } from "./references.js";
import type { Spot } from "./spot.js";
import type { ApiMethod, ExamplePairing, Field, NamedValue } from "./types.js";

const COMMON_KEYS = ["name", "summary", "description", "deprecated"];
const METHOD_KEYS = [
  "tags",
  "paramStructure",
  "params",
  "result",
  "errors",
  "examples",
  "links",
  "servers",
  "externalDocs",
];
const STRUCTURES = ["by-name", "by-position", "either"] as const;

export interface Readers {
  references: References;
  schemas: SchemaReader;
}

export const readMethod = (spot: Spot, readers: Readers): ApiMethod | undefined => {
  const name = spot.at("name").text();
  if (!name) return spot.error('A method needs a "name".');
  spot.expectKeys([...COMMON_KEYS, ...METHOD_KEYS]);
  if (spot.at("params").isAbsent) spot.warn('"params" is missing, and is read as [].');
  const each = <Item>(key: string, read: (item: Spot) => Item | undefined): Item[] =>
    readEach(spot.at(key), readers.references, read);
  const params = readUnique(spot.at("params"), readers.references, (param) => readField(param, readers));
  const result = spot.at("result").isAbsent ? undefined : readers.references.follow(spot.at("result"));
  return {
    name,
    summary: spot.at("summary").text(),
    description: spot.at("description").text(),
    deprecated: spot.at("deprecated").flag(),
    tags: spot
      .at("tags")
      .items()
      .flatMap((tag) => readTag(tag, readers.references)),
    paramStructure: readStructure(spot.at("paramStructure")),
    params,
    result: result && readField(result, readers, "result"),
    errors: each("errors", readError),
    examples: each("examples", (example) => readExample(example, params, readers.references)),
    "x-read-only": spot.at("x-read-only").flag(),
    "x-retries": readSetting(spot.at("x-retries"), Number.isInteger, 100, "a whole number from 0 to 100"),
    "x-timeout": readSetting(
      spot.at("x-timeout"),
      (seconds) => seconds > 0,
      CEILING.timeoutSeconds,
      `seconds, up to ${CEILING.timeoutSeconds}`,
    ),
  };
};

const readEach = <Item>(list: Spot, references: References, read: (item: Spot) => Item | undefined): Item[] =>
  list.items().flatMap((item) => {
    const target = references.follow(item);
    return (target && read(target)) ?? [];
  });

/** Reads a list in which no two items may share a name. */
export const readUnique = <Item extends { name: string }>(
  list: Spot,
  references: References,
  read: (item: Spot) => Item | undefined,
): Item[] => {
  const names = new Set<string>();
  return readEach(list, references, (spot) => {
    const item = read(spot);
    if (item && names.has(item.name)) return spot.error(`The name ${JSON.stringify(item.name)} is used twice.`);
    if (item) names.add(item.name);
    return item;
  });
};

const readField = (spot: Spot, { schemas }: Readers, fallbackName?: string): Field | undefined => {
  const name = spot.at("name").text() || fallbackName;
  if (!name) return spot.error('A param needs a "name".');
  if (spot.at("name").isAbsent) spot.warn(`"name" is missing, and is read as "${name}".`);
  const isInline = spot.at("schema").isAbsent;
  if (isInline) spot.warn('"schema" is missing, so the keywords that stand here are read as one.');
  else spot.expectKeys([...COMMON_KEYS, "required", "schema"]);
  return {
    name,
    description: spot.at("description").text() ?? spot.at("summary").text(),
    required: !Array.isArray(spot.at("required").value) && (spot.at("required").flag() ?? false),
    deprecated: spot.at("deprecated").flag(),
    schema: schemas.read(isInline ? spot : spot.at("schema")),
  };
};

const readTag = (spot: Spot, references: References): ApiMethod["tags"] => {
  if (typeof spot.value === "string") return spot.warn('A tag should be {"name": …}.') ?? [{ name: spot.value }];
  const tag = references.follow(spot);
  const name = tag?.at("name").text();
  return name ? [{ name, description: tag?.at("description").text() }] : (tag?.warn('A tag needs a "name".') ?? []);
};

const readStructure = (spot: Spot): ApiMethod["paramStructure"] => {
  const structure = STRUCTURES.find((known) => known === spot.value);
  if (!structure && !spot.isAbsent) spot.warn(`This should be one of ${STRUCTURES.join(", ")}.`);
  return structure ?? "either";
};

const readSetting = (
  spot: Spot,
  fits: (value: number) => boolean,
  max: number,
  expected: string,
): number | undefined => {
  const { value } = spot;
  if (typeof value === "number" && value >= 0 && value <= max && fits(value)) return value;
  return spot.isAbsent ? undefined : spot.error(`This must be ${expected}.`);
};

const readError = (spot: Spot): ErrorObject | undefined => {
  const code = Number(spot.at("code").value ?? Number.NaN);
  if (!Number.isInteger(code)) return spot.warn('An error needs a whole number as its "code", and is ignored.');
  const message = spot.at("message").text() ?? spot.warn('An error needs a "message".') ?? "";
  return { code, message, data: spot.at("data").value };
};

/** The specification pairs an example's params by position. Most documents pair them by name, and leave some out. */
const readExample = (spot: Spot, params: Field[], references: References): ExamplePairing | undefined => {
  const readValue = (item: Spot): NamedValue => ({ name: item.at("name").text() ?? "", value: item.at("value").value });
  const list = spot.at("params");
  if (isRecord(list.value)) list.warn('This should be a list of {"name", "value"}.');
  const given = isRecord(list.value)
    ? list.entries().map(([name, { value }]) => ({ name, value }))
    : readEach(list, references, readValue);
  if (given.length > params.length) return spot.warn("This example has more params than its method, and is ignored.");
  const isByName = given.every(({ name }) => params.some((param) => param.name === name));
  const result = isRecord(spot.at("result").value) ? references.follow(spot.at("result")) : undefined;
  return {
    name: spot.at("name").text() || "example",
    description: spot.at("description").text() ?? spot.at("summary").text(),
    params: given.map(({ name, value }, at) => ({
      name: isByName ? name : (params[at]?.name ?? name),
      value: value ?? null,
    })),
    result: result && { name: result.at("name").text() || "result", value: result.at("value").value ?? null },
  };
};
