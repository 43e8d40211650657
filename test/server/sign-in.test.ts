import { SigningKey } from "ethers";
import { afterAll, afterEach, describe, expect, test, vi } from "vitest";
import { CircleClient } from "../../src/client/circle-client.js";
import { generateKeyPair } from "../../src/identity/keys.js";
import { connectAs, http, rpc } from "../support/clients.js";
import { answerChallenge, challengeFor, openSocket, sessionOf, signWithEthers, startPorts } from "./support.js";

const ports = await startPorts();
afterAll(ports.stop);
afterEach(() => void vi.useRealTimers());

const [ann, eve] = [generateKeyPair(), generateKeyPair()];
const MINUTE = 60_000;
const skipAhead = (ms: number) => vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + ms });

describe("over WebSocket", () => {
  const begin = async (url: string, keys = ann, pubkey = keys.publicKey) => {
    const { call, closed } = await openSocket(url);
    const { nonce, expires_at } = await call("fetch_nonce", { pubkey });
    const signature = await signWithEthers(keys, nonce);
    return { call, closed, nonce, expires_at, signature, finish: () => call("authenticate", { pubkey, signature }) };
  };

  test("an ethers wallet signs in with its uncompressed key, and is reported compressed", async () => {
    const { url, keys, logs } = await ports.open();
    const pubkey = new SigningKey(`0x${ann.secretKey}`).publicKey.toUpperCase();
    const { call, nonce, expires_at, signature, finish } = await begin(url, ann, pubkey);
    expect(nonce).toContain(keys.publicKey);
    expect(expires_at * 1000 - Date.now()).toBeGreaterThan(4 * MINUTE);
    expect(await call("whoami")).toMatchObject({ authenticated: false, public_key: null });
    expect(await finish()).toEqual({ authenticated: true });
    expect(await call("whoami")).toMatchObject({
      authenticated: true,
      public_key: ann.publicKey,
      circle: keys.publicKey,
    });
    expect(logs).toMatchObject([{ msg: "signed in", public_key: ann.publicKey }]);
    expect(JSON.stringify(logs)).not.toContain(signature.slice(2, 20));
  });

  test("a signature is good once, on its own connection", async () => {
    const { url } = await ports.open();
    const [first, second] = [await begin(url), await begin(url)];
    const stolen = { pubkey: ann.publicKey, signature: first.signature };
    await expect(second.call("authenticate", stolen)).rejects.toMatchObject({ code: -32002 });
    await first.finish();
    await expect(first.finish()).rejects.toMatchObject({ code: -32002 });
  });

  test("another key's signature, an old nonce and a non-member are refused and logged", async () => {
    const { url, logs } = await ports.open({ members: [ann.publicKey] });
    await expect((await begin(url, eve, ann.publicKey)).finish()).rejects.toMatchObject({ code: -32002 });
    await expect((await begin(url, eve)).finish()).rejects.toMatchObject({ code: -32003 });
    const late = await begin(url);
    skipAhead(5 * MINUTE);
    await expect(late.finish()).rejects.toThrow("expired");
    expect(logs.map(({ msg }) => msg)).toEqual(Array(3).fill("sign-in refused"));
  });

  test("a connection that keeps failing is closed", async () => {
    const { url } = await ports.open({}, { limits: { failuresPerConnection: 2 } });
    const { finish, closed } = await begin(url, eve, ann.publicKey);
    await Promise.allSettled([finish(), finish()]);
    expect(await closed).toBe(1008);
  });

  test("the event loop turns between signature checks", async () => {
    const { url } = await ports.open();
    const attempts = await Promise.all(Array.from({ length: 12 }, () => begin(url)));
    const bystander = await openSocket(url);
    let signedIn = 0;
    const all = Promise.all(attempts.map(({ finish }) => finish().then(() => signedIn++)));
    await bystander.call("whoami");
    expect(signedIn).toBeLessThan(6);
    await all;
  });

  test("the client signs no nonce of another circle than it expects", async () => {
    const { url, keys } = await ports.open();
    const connect = (circle: string) => CircleClient.connect(url, { secretKey: ann.secretKey, circle });
    await expect(connect(eve.publicKey)).rejects.toThrow(`is for circle ${keys.publicKey}`);
    await (await connect(keys.publicKey)).close();
  });

  test("with sign-in off, anyone may call", async () => {
    const { url } = await ports.open({ auth: false });
    const id = await (await connectAs(url)).call("create_job", { job: { payload: "1" } });
    const { json } = await http(url, "/api/circle", { body: rpc("get_job", { job_id: id }) });
    expect(json.result.caller_id).toBe("anonymous");
  });
});

describe("over HTTP", () => {
  const listJobs = (url: string, key?: string) => http(url, "/api/circle", { body: rpc("list_jobs"), key });

  test("a session key works for twelve hours, on its own circle only", async () => {
    const [{ url, logs }, other] = [await ports.open(), await ports.open()];
    const key = await sessionOf(url, ann);
    expect((await listJobs(url, key)).status).toBe(200);
    expect((await listJobs(other.url, key)).status).toBe(401);
    expect(JSON.stringify(logs)).not.toContain(key);
    skipAhead(12 * 60 * MINUTE);
    expect(await listJobs(url, key)).toMatchObject({ status: 401, json: { error: { code: -32001 } } });
  });

  test("a challenge is good once, even when two answers race, and for five minutes", async () => {
    const { url } = await ports.open();
    const [raced, late] = [await challengeFor(url, ann), await challengeFor(url, ann)];
    const answers = await Promise.all([answerChallenge(url, ann, raced), answerChallenge(url, ann, raced)]);
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 401]);
    skipAhead(5 * MINUTE);
    expect((await answerChallenge(url, ann, late)).status).toBe(401);
  });

  test("a stranger who asks and fails in a member's name does not lock the member out", async () => {
    const { url } = await ports.open({ members: [ann.publicKey] }, { limits: { challengedKeys: 2 } });
    const before = await challengeFor(url, ann);
    const handedOut = new Set<string>();
    for (let round = 0; round < 30; round++) handedOut.add(await challengeFor(url, ann));
    for (let round = 0; round < 5; round++) await challengeFor(url, generateKeyPair());
    const forged = { pubkey: ann.publicKey, signature: await signWithEthers(eve, before) };
    expect((await http(url, "/auth/auth", { body: forged })).status).toBe(401);

    expect(handedOut.size).toBe(7);
    const after = await challengeFor(url, ann);
    expect((await answerChallenge(url, ann, before)).status).toBe(200);
    expect((await answerChallenge(url, ann, after)).status).toBe(200);
  });

  test("an address that keeps failing must wait, with the admin secret too", async () => {
    const { url } = await ports.open({}, { limits: { failureBurst: 2, failuresPerSecond: 1 / 60 } });
    const guess = () =>
      http(url, "/api/circle", { body: rpc("job.run", [{ secret: "guess", job: { payload: "1" } }]) });
    expect((await answerChallenge(url, ann, "made up")).status).toBe(401);
    expect((await guess()).status).toBe(401);
    expect(await guess()).toMatchObject({ status: 429, headers: { "retry-after": "1" } });
    expect((await answerChallenge(url, ann, "made up")).status).toBe(429);
    skipAhead(MINUTE);
    expect(await sessionOf(url, ann)).toMatch(/^[0-9a-f]{64}$/);
  });

  test("fetch_nonce and authenticate work over POST, and give a session key", async () => {
    const { url } = await ports.open();
    const call = async (method: string, params: object, key?: string) =>
      (await http(url, "/api/circle", { body: rpc(method, params), key })).json.result;
    const { nonce } = await call("fetch_nonce", [ann.publicKey]);
    const { session_key } = await call("authenticate", [ann.publicKey, await signWithEthers(ann, nonce)]);
    expect((await call("whoami", [], session_key)).public_key).toBe(ann.publicKey);
  });

  test.each(["register", "authreq", "auth"])("/auth/%s says what is wrong with a body", async (route) => {
    const { url } = await ports.open();
    const refusal = (text: string) => ({ status: 400, text: expect.stringContaining(text) });
    expect(await http(url, `/auth/${route}`, { body: "{" })).toMatchObject(refusal("JSON object"));
    expect(await http(url, `/auth/${route}`, { body: { pubkey: "02ff" } })).toMatchObject(refusal("pubkey: expected"));
  });
});
