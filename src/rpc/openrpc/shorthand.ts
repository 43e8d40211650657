import { printableLine } from "../../base/printable.js";
import { flatten, propertiesOf, unusedName } from "./schemas.js";
import { hasProperties, typeName } from "./type-names.js";
import type { ApiDocument, ApiMethod, Field, Schema, Schemas } from "./types.js";

const MAX_INLINE_FIELDS = 3;

/** A document as dense Markdown for people and language models: its methods, then its schemas, and no metadata. */
export const toShorthand = ({ methods, components }: ApiDocument): string => {
  const writer = new ShorthandWriter(components.schemas);
  const blocks = methods.map((method) => writer.method(method));
  return `${["# Methods", ...blocks, "# Schemas", ...writer.schemas()].join("\n\n")}\n`;
};

class ShorthandWriter {
  /** The declared schemas, and the nested objects that we had to name. */
  readonly #named: Map<string, Schema>;
  /** The names that we gave, by their objects' JSON. */
  readonly #given = new Map<string, string>();

  constructor(private readonly declared: Schemas) {
    this.#named = new Map(Object.entries(declared));
  }

  method({ name, summary, description, params, result }: ApiMethod): string {
    return [
      heading(name, describe(summary, description)),
      ["**Params**", ...(params.length > 0 ? params.map((param) => this.#param(param)) : ["- none"])].join("\n"),
      `**Result**\n${result ? this.#result(result) : "- none"}`,
    ].join("\n\n");
  }

  /** Writing one schema may name more, which the loop then reaches too. */
  schemas(): string[] {
    const blocks: string[] = [];
    for (const [name, schema] of this.#named) {
      const flat = flatten(schema, this.declared);
      const body = hasProperties(flat) ? this.#block(flat) : [`Type: ${prose(this.#type(schema, name))}`];
      blocks.push(`${heading(name, schema.description)}\n\n${body.join("\n")}`);
    }
    return blocks;
  }

  #param({ name, required, schema }: Field): string {
    if (!isPlainObject(schema))
      return `- ${prose(`${name}: ${this.#type(schema, name)}`)}${required ? " (required)" : ""}`;
    const fields = this.#fields(schema);
    const bullet = (field: Field): string =>
      `- ${prose(`${field.name}: ${this.#type(field.schema, field.name, true)}`)}${field.required ? " (required)" : ""}`;
    const body = fields.length > MAX_INLINE_FIELDS ? this.#block(schema) : fields.map(bullet);
    return [`- ${prose(name)} (object${required ? ", required" : ""})`, ...body.map(indent)].join("\n");
  }

  #result({ name, schema }: Field): string {
    const isLarge = isPlainObject(schema) && this.#fields(schema).length > MAX_INLINE_FIELDS;
    if (!isLarge) return `- ${prose(`${name}: ${this.#type(schema, name)}`)}`;
    return [`- ${prose(name)} (object)`, ...this.#block(schema).map(indent)].join("\n");
  }

  #block(schema: Schema): string[] {
    const fields = this.#fields(schema);
    const lines = fields.map(({ name, schema, description }) =>
      oneLine(`${yamlKey(name)}: ${this.#type(schema, name, true)}${description ? ` # ${description}` : ""}`),
    );
    const required = fields.filter((field) => field.required).map((field) => prose(field.name));
    return ["```yaml", ...lines, "```", ...(required.length > 0 ? [`*Required: ${required.join(", ")}*`] : [])];
  }

  /** Only a small object at the top level is spelled out. Others get a name, and a place among the schemas. */
  #type(schema: Schema, label: string, isNested = false): string {
    return typeName(schema, (object) => {
      const fields = this.#fields(object);
      if (isNested || fields.length > MAX_INLINE_FIELDS) return this.#name(object, label);
      return `{ ${fields.map((field) => `${field.name}: ${this.#type(field.schema, field.name, true)}`).join(", ")} }`;
    });
  }

  #name(object: Schema, label: string): string {
    const content = JSON.stringify(object);
    const name = this.#given.get(content) ?? unusedName(pascalCase(object.title ?? label), this.#named);
    this.#given.set(content, name);
    this.#named.set(name, object);
    return name;
  }

  #fields(schema: Schema): Field[] {
    return propertiesOf(schema, this.declared);
  }
}

const isPlainObject = (schema: Schema): boolean => hasProperties(schema) && typeName(schema) === "object";

/** A summary that is a sentence of its own is usually continued by the description, and not repeated. */
const describe = (summary = "", description = summary): string =>
  summary.endsWith(".") && !description.startsWith(summary.slice(0, -1)) ? `${summary} ${description}` : description;

const heading = (name: string, description?: string): string =>
  `## ${prose(name)}${description?.trim() ? `\n${prose(description).replace(/^(?:[#>=-]|```|~~~)/, "\\$&")}` : ""}`;

const oneLine = (text: string): string => printableLine(text.replace(/\s+/g, " ").trim());

/** A document's text may be Markdown, but opens no HTML tag. */
const prose = (text: string): string => oneLine(text).replace(/<(?=[a-z/!?])/gi, "&lt;");

const yamlKey = (name: string): string => (/^[\w$][\w$.-]*$/.test(name) ? name : JSON.stringify(name));

const indent = (line: string): string => `  ${line}`;

const pascalCase = (text: string): string =>
  text.replace(/(?:^|[^a-z\d]+)([a-z\d]?)/gi, (_, letter: string) => letter.toUpperCase());
