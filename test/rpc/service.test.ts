import { describe, expect, test, vi } from "vitest";
import * as z from "zod";
import { InputError } from "../../src/base/errors.js";
import { MAX_BATCH_LENGTH } from "../../src/rpc/answer.js";
import { RpcCaller } from "../../src/rpc/caller.js";
import { RpcError } from "../../src/rpc/errors.js";
import { defineMethod } from "../../src/rpc/method.js";
import { RpcService } from "../../src/rpc/service.js";

const method = (name: string, shape: z.ZodRawShape, handler: (params: never) => unknown) =>
  defineMethod({ name, summary: name, params: z.object(shape), result: z.unknown(), handler: handler as never });

const fail = (error: Error) => () => Promise.reject(error);
const notified = vi.fn();
const onError = vi.fn();
const service = new RpcService<undefined>({
  info: { title: "test", version: "1" },
  onError,
  methods: [
    method(
      "subtract",
      { minuend: z.number(), subtrahend: z.number() },
      ({ minuend, subtrahend }) => minuend - subtrahend,
    ),
    method("sum", { a: z.number(), b: z.number(), c: z.number() }, ({ a, b, c }) => a + b + c),
    method("get_data", {}, () => ["hello", 5]),
    method("notify_hello", { value: z.unknown() }, notified),
    method("refuse", {}, fail(new RpcError(7, "No", { why: 1 }))),
    method("bad_input", {}, fail(new InputError("a.txt: no such file."))),
    method("crash", {}, fail(new Error("the password is hunter2"))),
    method("unsendable", {}, () => ({ toJSON: () => "x".repeat(2 ** 30) })),
  ],
});

const send = async (message: unknown) => {
  const answer = await service.handle(typeof message === "string" ? message : JSON.stringify(message), undefined);
  return answer === undefined ? undefined : JSON.parse(answer);
};
const request = (name: unknown, params?: unknown, id?: unknown) => ({ jsonrpc: "2.0", method: name, params, id });
const result = (id: unknown, value: unknown) => ({ jsonrpc: "2.0", id, result: value });
const error = (id: unknown, code: number, message: unknown = expect.any(String)) => ({
  jsonrpc: "2.0",
  id,
  error: expect.objectContaining({ code, message }),
});
const invalid = error(null, -32600, "Invalid Request");

describe("the cases of the JSON-RPC 2.0 specification", () => {
  test.each<[string, unknown, unknown]>([
    ["positional params", request("subtract", [42, 23], 1), result(1, 19)],
    ["positional params, swapped", request("subtract", [23, 42], 2), result(2, -19)],
    ["named params", request("subtract", { subtrahend: 23, minuend: 42 }, 3), result(3, 19)],
    ["a notification", request("sum", [1, 2, 3, 4, 5]), undefined],
    ["a notification to no method", request("foobar"), undefined],
    ["no such method", request("foobar", undefined, "1"), error("1", -32601, "Method not found")],
    [
      "invalid JSON",
      '{"jsonrpc": "2.0", "method": "foobar, "params": "bar", "baz]',
      error(null, -32700, "Parse error"),
    ],
    ["an invalid request", request(1, "bar"), invalid],
    [
      "a batch of invalid JSON",
      '[{"jsonrpc": "2.0", "method": "sum"},{"jsonrpc": "2.0", "method"]',
      error(null, -32700),
    ],
    ["an empty batch", [], invalid],
    ["a batch of one invalid request", [1], [invalid]],
    ["a batch of invalid requests", [1, 2, 3], [invalid, invalid, invalid]],
    ["a batch of notifications", [request("sum", [1, 2, 4]), request("notify_hello", [7])], undefined],
    [
      "a mixed batch",
      [
        request("sum", [1, 2, 4], "1"),
        request("notify_hello", [7]),
        request("subtract", [42, 23], "2"),
        { foo: "boo" },
        request("foo.get", { name: "myself" }, "5"),
        request("get_data", undefined, "9"),
      ],
      [result("1", 7), result("2", 19), invalid, error("5", -32601), result("9", ["hello", 5])],
    ],
  ])("%s", async (_, message, expected) => expect(await send(message)).toEqual(expected));

  test("a notification runs", async () => {
    await send(request("notify_hello", [8]));
    expect(notified).toHaveBeenLastCalledWith({ value: 8 }, undefined);
  });
});

test.each<[string, unknown, unknown]>([
  ["the id null is a call", request("get_data", [], null), result(null, ["hello", 5])],
  ["the id 0 is a call, and no result is null", request("notify_hello", [1], 0), result(0, null)],
  ["an object is no id", request("get_data", [], {}), invalid],
  ["the version is required", { method: "get_data", id: 1 }, error(1, -32600)],
  ["null params are none", request("get_data", null, 1), result(1, ["hello", 5])],
  ["named params inside a list", request("subtract", [{ minuend: 2, subtrahend: 1 }], 1), result(1, 1)],
  ["inherited names are no methods", request("constructor", [], 1), error(1, -32601)],
  ["a missing param", request("subtract", [1], 1), error(1, -32602, "Invalid params: subtrahend: is required")],
  ["too many params", request("get_data", [1], 1), error(1, -32602)],
  ["a mistyped param", request("subtract", { minuned: 1 }, 1), error(1, -32602, expect.stringContaining('"minuend"?'))],
  ["a method's own error", request("refuse", [], 1), error(1, 7, "No")],
  ["bad input", request("bad_input", [], 1), error(1, -32602, "Invalid params: a.txt: no such file.")],
  ["a result that JSON cannot hold", request("unsendable", [], 1), error(1, -32603)],
  ["too long a batch", Array(MAX_BATCH_LENGTH + 1).fill(request("get_data", [], 1)), invalid],
  [
    "params nested too deeply",
    `{"jsonrpc":"2.0","id":1,"method":"notify_hello","params":${"[".repeat(100_000)}${"]".repeat(100_000)}}`,
    error(1, -32600),
  ],
])("%s", async (_, message, expected) => expect(await send(message)).toEqual(expected));

test("an unexpected error goes to the hook and not to the caller", async () => {
  expect((await send(request("crash", [], 1))).error).toEqual({ code: -32603, message: "Internal error" });
  expect(onError).toHaveBeenCalledWith(new Error("the password is hunter2"), "crash", undefined);
});

describe("RpcCaller", () => {
  test("matches answers to calls in any order", async () => {
    const sent: string[] = [];
    const caller = new RpcCaller((text) => sent.push(text));
    const calls = Promise.allSettled([caller.call("subtract", [5, 3]), caller.call("refuse")]);
    for (const text of sent.reverse()) caller.receive((await service.handle(text, undefined))!);
    expect(await calls).toMatchObject([{ value: 2 }, { reason: { code: 7, message: "No", data: { why: 1 } } }]);
  });

  test("fails pending and later calls when the other side talks nonsense", async () => {
    const caller = new RpcCaller(() => {});
    const pending = caller.call("a");
    caller.receive("<html>");
    await expect(pending).rejects.toThrow("does not speak JSON-RPC");
    await expect(caller.call("b")).rejects.toThrow("does not speak JSON-RPC");
  });
});
