import { createCipheriv, createDecipheriv, hash, randomBytes } from 'node:crypto';

const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** Encrypts a value with AES-256-GCM. The label ties the result to its item, so that it cannot be moved to another. */
export function seal(value: unknown, key: string, label: string): Uint8Array {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv('aes-256-gcm', hash('sha256', key, 'buffer'), nonce).setAAD(Buffer.from(label));
  return Buffer.concat([nonce, cipher.update(JSON.stringify(value)), cipher.final(), cipher.getAuthTag()]);
}

export function unseal<T>(sealed: Uint8Array, key: string, label: string): T {
  const decipher = createDecipheriv('aes-256-gcm', hash('sha256', key, 'buffer'), sealed.subarray(0, NONCE_BYTES));
  decipher.setAAD(Buffer.from(label)).setAuthTag(sealed.subarray(-TAG_BYTES));
  return JSON.parse(
    Buffer.concat([decipher.update(sealed.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString(),
  );
}
