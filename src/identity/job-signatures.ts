import canonicalize from "canonicalize";
import { CEILING } from "../base/ceilings.js";
import { describePath, findInData } from "../base/data/data-text.js";
import { messageOf } from "../base/errors.js";
import { holdsBigint } from "../base/exact-json.js";
import { signText, verifyText } from "./ecdsa.js";
import { type KeyPair, keyPairFromSecret, normalizePublicKey } from "./keys.js";

export interface JobSignature {
  public_key: string;
  signature: string;
}

/** A job in its JSON form. Signatures cover every field but `signatures` and `updated_at`. */
export interface JobDocument {
  id?: string;
  caller_id?: string;
  context_id?: string;
  /** The script. */
  payload?: string;
  /** The circle's public key or name. */
  runner?: string;
  created_at?: string;
  signatures?: JobSignature[];
  [field: string]: unknown;
}

export type Signed<Job> = Job & { signatures: JobSignature[] };

/** A job's signatures do not allow it to run. The message says why. */
export class SignatureError extends Error {
  override readonly name: string = "SignatureError";
}

/** The text that is signed: RFC 8785 canonical JSON. */
export const canonicalJob = ({ signatures: _, updated_at: __, ...signed }: JobDocument): string => {
  if (holdsBigint(signed)) {
    throw new SignatureError("A signature cannot cover an integer beyond 2^53 exactly. Put it in a string.");
  }
  const broken = findInData(signed, (part, key) => hasLoneSurrogate(part) || hasLoneSurrogate(key));
  if (broken) {
    const place = JSON.stringify(describePath(broken).slice(0, 200)).slice(1, -1);
    throw new SignatureError(`The job's ${place} has a lone surrogate, half of a character, which cannot be signed.`);
  }
  try {
    // The package is CommonJS, though its types declare a default export.
    return (canonicalize as unknown as (value: object) => string)(signed);
  } catch (error) {
    throw new SignatureError(`The job has no canonical form: ${messageOf(error)}.`);
  }
};

/** RFC 8785 forbids them, and UTF-8 cannot carry them to the actor. */
const hasLoneSurrogate = (text: unknown): boolean => typeof text === "string" && /\p{Cs}/u.test(text);

/** A copy of the job with this key's signature added, in place of any earlier one by the same key. */
export const signJob = <Job extends JobDocument>(job: Job, secretKey: string): Signed<Job> =>
  signJobWith(job, keyPairFromSecret(secretKey));

export const signJobWith = <Job extends JobDocument>(job: Job, { secretKey, publicKey }: KeyPair): Signed<Job> => {
  const others = (job.signatures ?? []).filter(({ public_key }) => normalizePublicKey(public_key) !== publicKey);
  const signature = signText(canonicalJob(job), secretKey);
  return { ...job, signatures: [...others, { public_key: publicKey, signature }] };
};

/** Checks every signature and returns the signatories. Throws a `SignatureError` if one is wrong or there is none. */
export const verifyJob = (job: JobDocument): string[] => verifySignatures(canonicalJob(job), job.signatures);

/** The keys that a job names as its signers, compressed and each once. Nothing is verified. */
export const jobSignatories = (job: JobDocument): string[] => [
  ...new Set((job.signatures ?? []).flatMap(({ public_key }) => normalizePublicKey(public_key) ?? [])),
];

export const verifySignatures = (signedText: string, signatures: unknown): string[] => {
  if (!Array.isArray(signatures) || signatures.length === 0) throw new SignatureError("The job has no signatures.");
  if (signatures.length > CEILING.signatures) {
    throw new SignatureError(`A job can have at most ${CEILING.signatures} signatures, not ${signatures.length}.`);
  }
  return [...new Set(signatures.map((entry, index) => verifyEntry(signedText, entry, index + 1)))];
};

const verifyEntry = (signedText: string, entry: Partial<JobSignature> | null, place: number): string => {
  const publicKey = typeof entry?.public_key === "string" ? normalizePublicKey(entry.public_key) : undefined;
  if (!publicKey) throw new SignatureError(`Signature ${place} has no valid public_key.`);
  if (typeof entry?.signature === "string" && verifyText(signedText, entry.signature, publicKey)) return publicKey;
  throw new SignatureError(
    `Signature ${place} does not match: the job was changed after signing, or ${publicKey} did not sign it.`,
  );
};
