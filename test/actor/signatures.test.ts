import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { signatureFields } from "../../src/identity/job-authority.js";
import { signJob } from "../../src/identity/job-signatures.js";
import { generateKeyPair, type KeyPair } from "../../src/identity/keys.js";
import { spawnActor, type TestActor } from "../support/actor.js";
import { newCircle, shareRedis, type TestCircle, times } from "../support/queue.js";
import { makeFolder, removeFolder } from "../support/temp.js";

const bench = shareRedis();
const [owner, ann, ben, stranger] = times(4, generateKeyPair) as [KeyPair, KeyPair, KeyPair, KeyPair];
let circle: TestCircle;
let actor: TestActor;

beforeAll(async () => {
  const require_signatures = { threshold: 2, signers: [ann.publicKey, ben.publicKey] };
  const folder = makeFolder({ "circles.json": [{ name: "vault", port: 0, require_signatures }] });
  circle = await newCircle(bench, undefined, owner.publicKey);
  actor = await spawnActor(circle, ["--config", join(folder, "circles.json")]);
  removeFolder(folder);
});
afterAll(() => actor.kill());

/** The hash of a job that these keys have signed. */
const signedBy = (signers: KeyPair[], changes: object = {}) => {
  const fields = { id: randomUUID(), caller_id: "alice", context_id: "main", script: "SIGNATORIES" };
  const document = { ...fields, runner: "vault", created_at: new Date().toISOString(), ...changes };
  return { ...fields, ...signatureFields(signers.reduce((job, key) => signJob(job, key.secretKey), document)) };
};

/** Goes around the port and the dispatcher, as anyone who can write to Redis could. */
const push = async (hash: { id: string }) => {
  await bench.raw.hset(`hero:job:${hash.id}`, hash);
  await bench.raw.rpush(`hero:work_queue:${circle.id}`, hash.id);
  return bench.jobs.wait(hash.id);
};

test("enough signatures, or the circle's own, let a job run and see who signed", async () => {
  expect((await push(signedBy([ann, ben]))).value).toEqual([ann.publicKey, ben.publicKey]);
  expect((await push(signedBy([owner]))).value).toEqual([owner.publicKey]);
});

test("a script gets the input that was signed, however the hash spells it", async () => {
  const script = "type_of(input)";
  const hash = { ...signedBy([ann, ben], { script, input: 2 }), script, input: "2.0" };
  expect((await push(hash)).output).toBe("i64");
});

test.each([
  ["no signature", () => ({ ...signedBy([ann]), signed_job: "", signatures: "" }), /from 2 of its signers.*has 0/],
  ["too few", () => signedBy([ann, stranger]), /has 1/],
  ["another circle's", () => signedBy([ann, ben], { runner: "other" }), /another circle/],
  ["a stale one", () => signedBy([ann, ben], { created_at: "2020-01-01T00:00:00Z" }), /stale/],
  ["an expired one", () => signedBy([ann, ben], { deadline: "2020-01-01T00:00:00Z" }), /expired/],
  ...Object.entries({
    id: "other",
    script: "1",
    caller_id: "boss",
    context_id: "other",
    executor: "hero",
    input: "1",
    env_vars: '{"A":"1"}',
    retries: "9",
  }).map(([field, value]) => [
    `a changed ${field}`,
    () => ({ ...signedBy([ann, ben]), [field]: value }),
    /was changed/,
  ]),
] as [string, () => { id: string }, RegExp][])("refuses %s, saying why", async (_, hash, message) => {
  await expect(push(hash())).rejects.toMatchObject({ kind: "InvalidJob", message: expect.stringMatching(message) });
});

test("refuses a replay, also after the job has gone from Redis", async () => {
  const hash = signedBy([ann, ben]);
  const spec = { ...hash, worker_id: circle.id };
  await bench.jobs.run(spec);
  await expect(bench.jobs.submit(spec)).rejects.toThrow(/replay/);
  await expect(bench.jobs.retry(hash.id)).rejects.toThrow(/replay/);
  await bench.jobs.delete(hash.id);
  await expect(bench.jobs.submit(spec)).rejects.toThrow(/replay/);
  await expect(push(hash)).rejects.toThrow(/replay/);
});

test("a forgery does not use up the id of the real job", async () => {
  const hash = signedBy([ann, ben]);
  await expect(push({ ...hash, script: "1" } as typeof hash)).rejects.toThrow(/was changed/);
  await bench.jobs.delete(hash.id);
  expect((await push(hash)).value).toHaveLength(2);
});
