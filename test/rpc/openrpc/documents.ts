import { packagePath } from "../../../src/base/package-path.js";
import { apiFromValue } from "../../../src/rpc/openrpc/read-document.js";

export const PUBLISHED_EXAMPLES = packagePath("node_modules/@open-rpc/examples/build/service-descriptions");

export const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });

export const documentWith = (methods: object[], schemas: object = {}) => ({
  openrpc: "1.3.2",
  info: { title: "Test", version: "1.0.0" },
  methods: methods.map((method) => ({ name: "run", params: [], ...method })),
  components: { schemas },
});

/** A loaded document whose one method has one param, `value`. */
export const apiTaking = (schema: object, schemas: object = {}) => {
  const source = documentWith([{ params: [{ name: "value", required: true, schema }] }], schemas);
  const { document, warnings } = apiFromValue(source, "test");
  const method = document.methods[0]!;
  return { document, warnings, method, schema: method.params[0]!.schema, schemas: document.components.schemas };
};
