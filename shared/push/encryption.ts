import { createCipheriv, createECDH, createSecretKey, type ECDH, hash, randomBytes } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';

const RECORD_SIZE = Buffer.from([0, 0, 0x10, 0]);
const LAST_RECORD = Buffer.from([2]);
const KEY_INFO = Buffer.from('WebPush: info\0');
const CONTENT_KEY_INFO = Buffer.from('Content-Encoding: aes128gcm\0\x01');
const NONCE_INFO = Buffer.from('Content-Encoding: nonce\0\x01');
const FIRST_BLOCK = Buffer.from([1]);
const BLOCK_BYTES = 64;
/** A salt and a private key. */
const RANDOM_BYTES = 48;

let generator: ECDH | undefined;
let unusedRandom = Buffer.alloc(0);
let turn: Promise<void> | undefined;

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

/**
 * Like `encrypt`, but the messages of one turn of the event loop are encrypted one right after another. That keeps the
 * curve's tables in the processor's cache, and saves a seventh of a push's CPU time.
 */
export async function encryptWithOthers(plaintext: Buffer, receiver: Receiver): Promise<Buffer> {
  turn ??= nextTurn().then(() => {
    turn = undefined;
  });
  await turn;
  return encrypt(plaintext, receiver);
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
 * RFC 2104, for a key of at most one block. `createHmac` makes a native object for each call, and with the garbage
 * collection of those it takes twice as long as these two hashes.
 */
function hmac(key: Buffer, data: Buffer): Buffer {
  const digest = (pad: number, message: Buffer): Buffer => {
    const input = Buffer.allocUnsafe(BLOCK_BYTES + message.length).fill(pad, 0, BLOCK_BYTES);
    for (let at = 0; at < key.length; at++) input[at] = pad ^ (key[at] as number);
    input.set(message, BLOCK_BYTES);
    // As text the digest lands in Node's pool of buffers, and needs no memory of its own.
    return Buffer.from(hash('sha256', input, 'binary'), 'binary');
  };
  return digest(0x5c, digest(0x36, data));
}

/**
 * Makes a new key pair and salt. One ECDH object is reused, so a key pair is valid only until the next call. Setting a
 * random private key costs a third of what `generateKeys` does.
 */
function fresh(): Randomness {
  generator ??= createECDH('prime256v1');
  if (unusedRandom.length === 0) unusedRandom = randomBytes(64 * RANDOM_BYTES);
  const random = unusedRandom.subarray(0, RANDOM_BYTES);
  unusedRandom = unusedRandom.subarray(RANDOM_BYTES);
  try {
    generator.setPrivateKey(random.subarray(16));
  } catch {
    // One number in four billion is not a private key.
    generator.generateKeys();
  }
  random.fill(0, 16);
  return { sender: generator, salt: random.subarray(0, 16) };
}
