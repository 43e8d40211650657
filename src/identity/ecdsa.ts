import { createPrivateKey, createPublicKey, sign, verify } from "node:crypto";
import { Point } from "@noble/secp256k1";
import { fromHex, toHex } from "./keys.js";

// ECDSA over SHA-256 by node:crypto, which is about ten times as fast as noble. It takes keys only in DER wrappers.
const PUBLIC_KEY_HEAD = "3036301006072a8648ce3d020106052b8104000a032200";
const SECRET_KEY_HEAD = "302e0201010420";
const SECRET_KEY_TAIL = "a00706052b8104000a";
const COMPACT_BYTES = 64;

/** 64 bytes `r‖s` in hex. `s` is the lower of its two values, the only one that libsecp256k1 accepts. */
export const signText = (text: string, secretKey: string): string => {
  const der = Buffer.from(SECRET_KEY_HEAD + secretKey + SECRET_KEY_TAIL, "hex");
  const key = createPrivateKey({ key: der, format: "der", type: "sec1" });
  const signature = toHex(sign("sha256", Buffer.from(text), { key, dsaEncoding: "ieee-p1363" }));
  const { n: order } = Point.CURVE();
  const s = BigInt(`0x${signature.slice(64)}`);
  return signature.slice(0, 64) + (s > order / 2n ? order - s : s).toString(16).padStart(64, "0");
};

/** `publicKey` is normalized; `signature` is hex, compact or DER. */
export const verifyText = (text: string, signature: string, publicKey: string): boolean => {
  const bytes = fromHex(signature);
  if (!bytes) return false;
  const key = createPublicKey({ key: Buffer.from(PUBLIC_KEY_HEAD + publicKey, "hex"), format: "der", type: "spki" });
  const dsaEncoding = bytes.length === COMPACT_BYTES ? "ieee-p1363" : "der";
  return verify("sha256", Buffer.from(text), { key, dsaEncoding }, bytes);
};
