import { createHash, generateKeyPairSync, sign } from "node:crypto";
import { verify } from "@noble/secp256k1";
import { SigningKey, verifyMessage, Wallet } from "ethers";
import { describe, expect, test } from "vitest";
import { authorizeDocument, authorizeJob, signAsCircle, signatureFields } from "../../src/identity/job-authority.js";
import { canonicalJob, jobSignatories, signJob, verifyJob } from "../../src/identity/job-signatures.js";
import { generateKeyPair, normalizePublicKey } from "../../src/identity/keys.js";
import { signerOfMessage, signMessage } from "../../src/identity/sign-in.js";

const [circleKeys, ann, bob, eve] = Array.from({ length: 4 }, generateKeyPair);
const NOW = Date.parse("2030-01-01T12:00:00Z");
const circle = {
  publicKey: circleKeys.publicKey,
  name: "main",
  policy: { threshold: 2, signers: [ann.publicKey, bob.publicKey] },
};
const job = {
  id: "j1",
  caller_id: "alice",
  context_id: "shared",
  payload: "print('é')",
  runner: "main",
  timeout: 300,
  env_vars: { B: "2", A: "1" },
  created_at: "2030-01-01T11:59:00Z",
};
const signedByBoth = (changes = {}) => signJob(signJob({ ...job, ...changes }, ann.secretKey), bob.secretKey);

describe("sign-in signatures", () => {
  const wallet = new Wallet(`0x${ann.secretKey}`);

  test("ethers and we accept each other's, for text beyond ASCII too", async () => {
    expect(signerOfMessage("größe", await wallet.signMessage("größe"))).toBe(ann.publicKey);
    expect(verifyMessage("größe", `0x${await signMessage("größe", ann.secretKey)}`)).toBe(wallet.address);
  });

  test("v may be 0 or 1, as some hardware wallets give it", async () => {
    const signature = await signMessage("a", ann.secretKey);
    expect(signerOfMessage("a", signature.slice(0, 128) + (signature.endsWith("1b") ? "00" : "01"))).toBe(
      ann.publicKey,
    );
  });

  test.each(["", "zz", "00".repeat(65), "ff".repeat(65), "11".repeat(64)])("%j has no signer", (signature) => {
    expect(signerOfMessage("a", signature)).toBeUndefined();
  });
});

describe("job signatures", () => {
  test("the canonical form sorts keys and leaves out signatures and updated_at", () => {
    expect(canonicalJob({ z: 1e21, env_vars: { b: "é\n", a: "" }, updated_at: "x", signatures: [] })).toBe(
      '{"env_vars":{"a":"","b":"é\\n"},"z":1e+21}',
    );
  });

  test.each(["der", "ieee-p1363"] as const)("node:crypto's %s signatures verify, high S included", (dsaEncoding) => {
    const { privateKey, publicKey } = generateKeyPairSync("ec", { namedCurve: "secp256k1" });
    const public_key = publicKey.export({ type: "spki", format: "der" }).subarray(-65).toString("hex");
    const signatures = Array.from({ length: 16 }, () => ({
      public_key,
      signature: sign("sha256", Buffer.from(canonicalJob(job)), { key: privateKey, dsaEncoding }).toString("hex"),
    }));
    expect(verifyJob({ ...job, signatures })).toEqual([normalizePublicKey(public_key)]);
  });

  test("ours have a low S, which strict verifiers need", () => {
    const digest = createHash("sha256").update(canonicalJob(job)).digest();
    for (let round = 0; round < 12; round++) {
      const signature = Buffer.from(signJob(job, ann.secretKey).signatures[0].signature, "hex");
      expect(verify(signature, digest, Buffer.from(ann.publicKey, "hex"), { prehash: false, lowS: true })).toBe(true);
    }
  });

  test("signing again replaces one's own signature", () => {
    const signed = signJob(signedByBoth(), ann.secretKey);
    expect(signed.signatures).toHaveLength(2);
    expect(jobSignatories(signed)).toEqual([bob.publicKey, ann.publicKey]);
  });

  test.each([...Object.keys(job), "added"])("changing %s breaks them", (field) => {
    expect(() => verifyJob({ ...signedByBoth(), [field]: "x" })).toThrow("changed after signing");
  });

  test.each([
    [[]],
    [[null]],
    [[{ public_key: "02", signature: "00" }]],
    [[{ public_key: ann.publicKey, signature: "30" }]],
  ])("malformed signatures %j are refused", (signatures) => {
    expect(() => verifyJob({ ...job, signatures } as never)).toThrow(
      expect.objectContaining({ name: "SignatureError" }),
    );
  });
});

describe("a circle's check", () => {
  test("admits a job that meets the threshold, for an hour or until its deadline", () => {
    expect(authorizeDocument(signedByBoth(), circle, NOW)).toEqual({
      signatories: [ann.publicKey, bob.publicKey],
      validUntil: Date.parse("2030-01-01T12:59:00Z"),
    });
    const lasting = signedByBoth({ created_at: "2029-12-25T00:00:00Z", deadline: "2030-01-02T00:00:00+01:00" });
    expect(authorizeDocument(lasting, circle, NOW).validUntil).toBe(Date.parse("2030-01-01T23:00:00Z"));
  });

  test("counts a key in two spellings once, and outsiders not at all", () => {
    const signed = signJob(signJob(job, ann.secretKey), eve.secretKey);
    signed.signatures.push({ ...signed.signatures[0], public_key: new SigningKey(`0x${ann.secretKey}`).publicKey });
    expect(() => authorizeDocument(signed, circle, NOW)).toThrow("from 2 of its signers, and the job has 1");
  });

  test.each([
    [{ runner: "other" }, "another circle"],
    [{ runner: eve.publicKey }, "another circle"],
    [{ id: undefined }, 'needs "id"'],
    [{ created_at: "2030-01-01T10:59:59Z" }, "stale"],
    [{ created_at: "2030-01-01T12:06:00Z" }, "in the future"],
    [{ created_at: "2030-01-01T12:00:00" }, "with a zone"],
    [{ deadline: "2030-01-01T11:59:59Z" }, "expired"],
    [{ deadline: "2031-01-01T00:00:00Z" }, "at most 30 days"],
  ])("refuses %j", (changes, reason) => {
    expect(() => authorizeDocument(signedByBoth(changes), circle, NOW)).toThrow(reason);
  });

  const { payload: script, id, caller_id, context_id } = job;
  const hash = { id, caller_id, context_id, script, timeout: "300", env_vars: '{"A":"1","B":"2"}' };

  test.each([
    ["id", "j2"],
    ["script", "1"],
    ["caller_id", "bob"],
    ["context_id", "other"],
    ["executor", "hero"],
    ["env_vars", '{"A":"9"}'],
    ["dependencies", '["x"]'],
    ["input", "1"],
    ["retries", "5"],
    ["timeout", "1"],
  ])("refuses a stored job whose %s is not the signed one", (field, value) => {
    const stored = { ...hash, ...signatureFields(signedByBoth()) };
    expect(authorizeJob(stored, circle, NOW).signatories).toHaveLength(2);
    expect(() => authorizeJob({ ...stored, [field]: value }, circle, NOW)).toThrow(`${field} was changed`);
  });

  test("takes the circle's own signature for any threshold, and no signature for none", () => {
    expect(authorizeJob({ ...hash, ...signAsCircle(job, circleKeys) }, circle, NOW).signatories).toEqual([
      circle.publicKey,
    ]);
    expect(() => authorizeJob(hash, circle, NOW)).toThrow("the job has 0");
    expect(() => authorizeJob({ ...hash, signatures: "[{}]" }, circle, NOW)).toThrow('no "signed_job"');
  });
});
