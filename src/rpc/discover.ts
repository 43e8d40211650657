import { toJSONSchema, type z } from "zod";
import type { Method } from "./method.js";

export interface ServiceInfo {
  title: string;
  version: string;
  description?: string;
}

export interface ServiceDocument {
  openrpc: string;
  info: ServiceInfo;
  methods: object[];
}

/** The OpenRPC document of a set of methods. */
export const describeService = <Context>(info: ServiceInfo, methods: Iterable<Method<Context>>): ServiceDocument => ({
  openrpc: "1.3.2",
  info,
  methods: Array.from(methods, describeMethod),
});

const describeMethod = <Context>(method: Method<Context>): object => {
  const { name, summary, description, params, result, errors, example } = method;
  return {
    name,
    summary,
    ...(description && { description }),
    paramStructure: "either",
    params: Object.entries<z.ZodType>(params.shape).map(([key, schema]) => ({
      ...describeValue(key, schema, "input"),
      required: !schema.safeParse(undefined).success,
    })),
    result: describeValue("result", result, "output"),
    ...(errors && { errors }),
    ...(example && {
      examples: [
        {
          name: "example",
          params: Object.entries(example.params).map(([key, value]) => ({ name: key, value })),
          result: { name: "result", value: example.result ?? null },
        },
      ],
    }),
  };
};

const describeValue = (name: string, type: z.ZodType, io: "input" | "output"): object => {
  const { $schema: _, description, ...schema } = toJSONSchema(type, { target: "draft-7", io, unrepresentable: "any" });
  return { name, ...(description && { description }), schema };
};
