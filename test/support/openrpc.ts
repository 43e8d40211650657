import { openrpcDocument } from "@open-rpc/meta-schema";
import { Ajv } from "ajv";

const DRAFT_7 = "http://json-schema.org/draft-07/schema#";

/** What the official meta-schema finds wrong with a document. Ajv's copy of draft 7 stands in for the online one. */
export const metaSchemaErrors = (document: object) => {
  const text = JSON.stringify({ ...openrpcDocument, $schema: undefined })
    .replaceAll("https://meta.json-schema.tools/#/definitions/JSONSchemaObject", DRAFT_7)
    .replace(/https:\/\/meta\.json-schema\.tools\/?/g, DRAFT_7);
  const ajv = new Ajv({ strict: false, validateFormats: false });
  return ajv.validate(JSON.parse(text), JSON.parse(JSON.stringify(document))) ? [] : ajv.errors;
};
