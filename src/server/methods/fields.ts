import * as z from "zod";
import { CEILING } from "../../base/ceilings.js";
import { normalizePublicKey } from "../../identity/keys.js";

export const publicKeyParam = z
  .string()
  .max(256)
  .describe("A secp256k1 public key in hex, compressed or not.")
  .transform((text, context) => {
    const publicKey = normalizePublicKey(text);
    if (!publicKey) context.addIssue("expected a secp256k1 public key in hex");
    return publicKey ?? z.NEVER;
  });

export const jobIdParams = z.object({ job_id: z.string().min(1).max(CEILING.nameLength).describe("The job's id.") });

export const EXAMPLE = {
  publicKey: "02c6047f9441ed7d6d3045406e95c07cd85c778e4b8cef3ca7abac09b95c709ee5",
  circleKey: "0279be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798",
  jobId: "6f1c7a52-3d0e-4b8a-9a41-0c2e5d7b9f13",
} as const;
