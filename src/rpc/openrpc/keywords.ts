import { didYouMean } from "../../base/suggest.js";
import { toRegExp } from "./schemas.js";
import type { Spot } from "./spot.js";

const TYPES = ["string", "integer", "number", "boolean", "array", "object", "null"];

/** What people write for a type when they think in their own language. */
const TYPE_SPELLINGS: readonly [RegExp, string][] = [
  [/^(?:str|string|text)$/i, "string"],
  [/^(?:integer|long|u?int\d*|[iu]\d+)$/i, "integer"],
  [/^(?:number|double|float\d*|f\d+)$/i, "number"],
  [/^bool(?:ean)?$/i, "boolean"],
  [/^(?:array|list)$/i, "array"],
  [/^(?:object|map|dict)$/i, "object"],
  [/^(?:null|none|void)$/i, "null"],
];

const BOUND = /^(?:minimum|maximum|exclusiveM(?:in|ax)imum|multipleOf)$/;
const COUNT = /^(?:min|max)(?:Length|Items|Properties)$/;
const CHECKING = ["properties", "required", "items", "enum", "pattern", "minimum", "maximum", "minLength", "maxLength"];
const NEWER = /^(?:prefixItems|unevaluated(?:Items|Properties)|dependent(?:Required|Schemas)|(?:min|max)Contains)$/;

/** The value of a schema's keyword that holds no schema itself, checked and repaired. Nothing if it is to be dropped. */
export const readKeyword = (keyword: string, spot: Spot): unknown => {
  if (keyword === "const" || keyword === "default" || keyword.startsWith("x-")) return spot.value;
  if (spot.isAbsent) return keyword === "type" ? "null" : undefined;
  if (BOUND.test(keyword) || COUNT.test(keyword)) return readNumber(keyword, spot);
  switch (keyword) {
    case "type":
      return readTypes(spot);
    case "title":
    case "description":
    case "format":
    case "contentEncoding":
    case "contentMediaType":
      return spot.text();
    case "uniqueItems":
    case "readOnly":
    case "writeOnly":
    case "deprecated":
      return spot.flag();
    case "pattern":
      return readPattern(spot.text() ?? "", spot);
    case "required":
      return typeof spot.value === "boolean" ? undefined : [...new Set(spot.items().map((item) => item.text() ?? ""))];
    case "enum":
      return spot.items().length > 0 ? spot.value : spot.error("An enum needs at least one value.");
    case "examples":
      return Array.isArray(spot.value) ? spot.value : [spot.value];
    default:
      return ignore(keyword, spot);
  }
};

export const readPattern = (pattern: string, spot: Spot): string | undefined => {
  try {
    toRegExp(pattern);
    return pattern;
  } catch {
    return spot.error("This is not a regular expression.");
  }
};

/** JSON Schema allows unknown keywords, so we speak up only where a check was probably meant. */
const ignore = (keyword: string, spot: Spot): undefined => {
  const hint = NEWER.test(keyword) ? " OpenRPC uses JSON Schema draft 7." : didYouMean(keyword, CHECKING);
  if (hint) spot.warn(`This keyword is ignored.${hint}`);
};

const readNumber = (keyword: string, spot: Spot): number | undefined => {
  if (typeof spot.value === "boolean" && keyword.startsWith("exclusive")) {
    return spot.error(`Give the bound itself here, as in "${keyword}": 0.`);
  }
  const number = typeof spot.value === "string" && spot.value.trim() ? Number(spot.value) : spot.value;
  if (typeof number !== "number" || !Number.isFinite(number)) return spot.error("This must be a number.");
  if (COUNT.test(keyword) && (!Number.isInteger(number) || number < 0)) return spot.error("This must be a count.");
  if (keyword === "multipleOf" && number <= 0) return spot.error("This must be above 0.");
  if (number !== spot.value) spot.warn("This should be a number, without quotes.");
  return number;
};

const readTypes = (spot: Spot): string | string[] | undefined => {
  if (!Array.isArray(spot.value)) return readType(spot);
  const types = spot.items().map(readType);
  return types.length === 0 || types.includes(undefined) ? undefined : [...new Set(types as string[])];
};

const readType = (spot: Spot): string | undefined => {
  const written = String(spot.value);
  if (TYPES.includes(written)) return written;
  if (/^any$/i.test(written)) return spot.warn('To allow any value, leave "type" out.');
  const meant = TYPE_SPELLINGS.find(([spelling]) => spelling.test(written.trim()))?.[1];
  if (!meant) return spot.error(`${JSON.stringify(written)} is not a type.${didYouMean(written, TYPES)}`);
  spot.warn(`${JSON.stringify(written)} is read as "${meant}".`);
  return meant;
};
