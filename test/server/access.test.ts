import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { CircleClient } from "../../src/client/circle-client.js";
import { parseConfig } from "../../src/config/load.js";
import { generateKeyPair, type KeyPair, keyPairFromSecret } from "../../src/identity/keys.js";
import { createApp } from "../../src/server/http/app.js";
import type { Port } from "../../src/server/port.js";
import { http, rpc } from "../support/clients.js";
import { startLauncher } from "../support/launch.js";
import { sessionOf } from "./support.js";

const [member, otherMember] = [generateKeyPair(), generateKeyPair()];
const entry = {
  name: "main",
  port: 0,
  members: [member.publicKey, otherMember.publicKey],
  handlers: { notes: { spec: "notes.json", source: "notes.rhai" } },
};
const count = {
  name: "count",
  params: [],
  result: { name: "count", schema: { type: "integer" } },
  "x-read-only": true,
};
const launcher = await startLauncher({
  config: [entry],
  files: {
    "notes.json": { openrpc: "1.3.2", info: { title: "Notes", version: "1" }, methods: [count] },
    "notes.rhai": "fn count() { 0 }",
  },
});
const { url, secret_key } = await launcher.access();

const ROLES = ["stranger", "member", "otherMember", "owner"] as const;
type Role = (typeof ROLES)[number];
const KEYS: Record<Role, KeyPair | undefined> = {
  stranger: undefined,
  member,
  otherMember,
  owner: keyPairFromSecret(secret_key),
};
const callers = {} as Record<Role, { socket: CircleClient; session?: string }>;

beforeAll(async () => {
  for (const role of ROLES) {
    const keys = KEYS[role];
    callers[role] = {
      socket: await CircleClient.connect(url, { secretKey: keys?.secretKey }),
      session: keys && (await sessionOf(url, keys)),
    };
  }
});
afterAll(launcher.stop);

// What the stranger, the member, the other member and the owner get. Jobs and workflows in params are the member's.
const ANYONE = ["ok", "ok", "ok", "ok"];
const SIGNED_IN = [-32001, "ok", "ok", "ok"];
const OWN = [-32001, "ok", -32004, "ok"];

const job = { script: "1" };
const endedJob = async () => ({ job_id: (await callers.member.socket.runJob(job)).job_id });

const workflowOf = (payload: string) => ({ workflow: { steps: [{ id: "only", runner: "main", payload }] } });
const failedWorkflow = async () => {
  const { socket } = callers.member;
  const params = await socket.call<{ workflow_id: string }>("submit_workflow", workflowOf("throw 1"));
  await expect.poll(() => socket.call("get_workflow_status", params)).toMatchObject({ status: "failed" });
  return params;
};
const submitter = { id: member.publicKey, remote: false, origins: [] };

const METHODS: Record<string, { params?: () => object | Promise<object>; gets: unknown[]; overHttp?: unknown[] }> = {
  "rpc.discover": { gets: ANYONE },
  whoami: { gets: ANYONE },
  fetch_nonce: { params: () => [member.publicKey], gets: ANYONE },
  authenticate: { params: () => [otherMember.publicKey, "00"], gets: [-32002, -32002, -32002, -32002] },
  open_session: { gets: SIGNED_IN, overHttp: [-32001, -32003, -32003, -32003] },
  play: { params: () => job, gets: SIGNED_IN },
  run_job: { params: () => ({ job }), gets: SIGNED_IN },
  create_job: { params: () => ({ job }), gets: SIGNED_IN },
  "job.run": { params: () => [{ job }], gets: SIGNED_IN },
  await_job: { params: endedJob, gets: OWN },
  start_job: { params: endedJob, gets: OWN },
  stop_job: { params: endedJob, gets: OWN },
  retry_job: { params: endedJob, gets: OWN },
  delete_job: { params: endedJob, gets: OWN },
  get_job: { params: endedJob, gets: OWN },
  get_job_status: { params: endedJob, gets: OWN },
  get_job_output: { params: endedJob, gets: OWN },
  get_job_logs: { params: endedJob, gets: OWN },
  list_jobs: { gets: SIGNED_IN },
  clear_all_jobs: { gets: SIGNED_IN },
  submit_workflow: { params: () => workflowOf("1"), gets: SIGNED_IN },
  list_workflows: { gets: SIGNED_IN },
  get_workflow_status: { params: failedWorkflow, gets: OWN },
  get_workflow_step: { params: async () => ({ ...(await failedWorkflow()), step: "only" }), gets: OWN },
  get_workflow_logs: { params: failedWorkflow, gets: OWN },
  cancel_workflow: { params: failedWorkflow, gets: OWN },
  resume_workflow: { params: failedWorkflow, gets: OWN },
  get_runner: { gets: SIGNED_IN },
  create_step: { params: () => ({ id: crypto.randomUUID(), payload: "1", input: "{}", submitter }), gets: SIGNED_IN },
  run_step: { params: endedJob, gets: OWN },
};

const TRANSPORTS = {
  WebSocket: (role: Role, method: string, params?: object) =>
    callers[role].socket.call(method, params as never).then(
      () => "ok",
      (error) => error.code,
    ),
  HTTP: async (role: Role, method: string, params?: object) => {
    const { json } = await http(url, "/api/circle", { body: rpc(method, params), key: callers[role].session });
    return "result" in json ? "ok" : json.error.code;
  },
};

describe.each(Object.entries(TRANSPORTS))("over %s", (transport, call) => {
  test.each(Object.entries(METHODS))("%s", async (method, { params, gets, overHttp = gets }) => {
    const outcomes = [];
    for (const role of ROLES) outcomes.push(await call(role, method, await params?.()));
    expect(outcomes).toEqual(transport === "HTTP" ? overHttp : gets);
  });
});

test("the table has every method", async () => {
  const { methods } = await callers.stranger.socket.call<{ methods: { name: string }[] }>("rpc.discover");
  expect(["rpc.discover", ...methods.map(({ name }) => name)].sort()).toEqual(Object.keys(METHODS).sort());
});

const OPEN = [200, 200, 200, 200];
const MEMBERS = [401, 200, 200, 200];
const FROM_AFAR = { "x-forwarded-for": "192.0.2.1" };

const ROUTES: [route: string, statuses: number[], body?: object, headers?: Record<string, string>][] = [
  ["GET /health", OPEN],
  ["GET /metrics", OPEN],
  ["GET /metrics", [401, 403, 403, 200], undefined, FROM_AFAR],
  ["POST /auth/register", OPEN, { pubkey: member.publicKey }],
  ["POST /auth/authreq", OPEN, { pubkey: member.publicKey }],
  ["POST /auth/auth", [401, 401, 401, 401], { pubkey: otherMember.publicKey, signature: "00" }],
  ["POST /api/circle", MEMBERS, rpc("list_jobs")],
  ["POST /api/:handler", MEMBERS, rpc("count")],
  ["POST /api/:handler", OPEN, rpc("rpc.discover")],
  ["POST /api/:handler/:method", MEMBERS, {}],
  ["GET /api/:handler/:method", MEMBERS],
  ["GET /", OPEN],
  ["GET /doc", [302, 302, 302, 302]],
  ["GET /json", OPEN],
  ["GET /assets/:name", OPEN],
  ["GET /api/:handler/openrpc.json", OPEN],
  ["GET /api/:handler/openapi.json", OPEN],
  ["GET /doc/:handler", OPEN],
  ["GET /md/:handler", OPEN],
  ["GET /json/:handler", OPEN],
];

test.each(ROUTES)("%s gives %j", async (route, statuses, body, headers) => {
  const [method, path] = route
    .replace(":handler", "notes")
    .replace(":method", "count")
    .replace(":name", "pages.css")
    .split(" ");
  const responses = ROLES.map((role) => http(url, path, { method, body, headers, key: callers[role].session }));
  expect((await Promise.all(responses)).map(({ status }) => status)).toEqual(statuses);
});

test("the table has every route", () => {
  const [circle] = parseConfig([{ name: "main", port: 0 }], "/").circles;
  const { routes } = createApp({ circle, limits: {} } as Port);
  const served = routes
    .filter(({ method }) => method !== "ALL")
    .map(({ method, path }) => `${method} ${path.replace(/\b\/$/, "")}`);
  expect(new Set(served)).toEqual(new Set(ROUTES.map(([route]) => route)));
});
