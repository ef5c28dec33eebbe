import { createCipheriv, createECDH, createHmac, createSecretKey, type ECDH, randomBytes } from 'node:crypto';

const RECORD_SIZE = Buffer.from([0, 0, 0x10, 0]);
const LAST_RECORD = Buffer.from([2]);
const KEY_INFO = Buffer.from('WebPush: info\0');
const CONTENT_KEY_INFO = Buffer.from('Content-Encoding: aes128gcm\0\x01');
const NONCE_INFO = Buffer.from('Content-Encoding: nonce\0\x01');
const FIRST_BLOCK = Buffer.from([1]);

let generator: ECDH | undefined;

/** A browser's public key and authentication secret. */
export interface Receiver {
  publicKey: Buffer;
  auth: Buffer;
}

/** What must be new for every message. */
export interface Randomness {
  sender: ECDH;
  salt: Buffer;
}

/** Encrypts one Web Push message by RFC 8291, as a single unpadded record. */
export function encrypt(plaintext: Buffer, receiver: Receiver, { sender, salt }: Randomness = fresh()): Buffer {
  const senderKey = sender.getPublicKey();
  const { key, nonce } = deriveKeys(sender.computeSecret(receiver.publicKey), receiver, senderKey, salt);
  const cipher = createCipheriv('aes-128-gcm', createSecretKey(key), nonce);
  const header = [salt, RECORD_SIZE, Buffer.from([senderKey.length]), senderKey];
  return Buffer.concat([
    ...header,
    cipher.update(plaintext),
    cipher.update(LAST_RECORD),
    cipher.final(),
    cipher.getAuthTag(),
  ]);
}

/** The key schedule of RFC 8291, section 3.4. Each HKDF output fits one block, so it is one HMAC. */
export function deriveKeys(
  shared: Buffer,
  receiver: Receiver,
  senderKey: Buffer,
  salt: Buffer,
): { key: Buffer; nonce: Buffer } {
  const material = hmac(
    hmac(receiver.auth, shared),
    Buffer.concat([KEY_INFO, receiver.publicKey, senderKey, FIRST_BLOCK]),
  );
  const secret = hmac(salt, material);
  return { key: hmac(secret, CONTENT_KEY_INFO).subarray(0, 16), nonce: hmac(secret, NONCE_INFO).subarray(0, 12) };
}

/**
 * The key is passed as hex. Given a Buffer, Node 24 spends longer on finding out that it is no KeyObject than on the
 * HMAC.
 */
function hmac(key: Buffer, data: Buffer): Buffer {
  return createHmac('sha256', key.toString('hex'), { encoding: 'hex' }).update(data).digest();
}

/**
 * Makes a new key pair and salt. One ECDH object is reused, so a key pair is valid only until the next call. Setting a
 * random private key costs a third of what `generateKeys` does.
 */
function fresh(): Randomness {
  generator ??= createECDH('prime256v1');
  const random = randomBytes(48);
  try {
    generator.setPrivateKey(random.subarray(16));
  } catch {
    // One number in four billion is not a private key.
    generator.generateKeys();
  }
  return { sender: generator, salt: random.subarray(0, 16) };
}
