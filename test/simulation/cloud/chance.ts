// The one source of chance. Importing this also seeds the product's own, so that a seed always gives the same run.
import crypto from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';

let state = 0;

export function reseed(seed) {
  state = crypto.hash('sha256', String(seed), 'buffer').readInt32LE();
}

/** A Weyl sequence through an integer hash. */
function random() {
  state = (state + 0x9e3779b9) | 0;
  const a = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
  const b = Math.imul(a ^ (a >>> 13), 0xc2b2ae35);
  return ((b ^ (b >>> 16)) >>> 0) / 2 ** 32;
}

export const chance = (probability = 0) => probability > 0 && random() < probability;
export const between = (least, most) => least + Math.floor(random() * (most - least + 1));
export const oneOf = (...items) => items[between(0, items.length - 1)];
export const several = (count, make) => Array.from({ length: count }, (_, index) => make(index));

const randomBytes = (count) => Buffer.from(several(count, () => between(0, 255)));
const randomUUID = () => [4, 2, 2, 2, 6].map((count) => randomBytes(count).toString('hex')).join('-');
Object.assign(crypto, { randomBytes, randomUUID, randomInt: (least, beyond) => between(least, beyond - 1) });
Math.random = random;
syncBuiltinESMExports();
