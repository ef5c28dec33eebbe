import { between, chance, oneOf } from './cloud/chance.ts';

/** Each fault's highest probability per opportunity. */
const FAULTS = {
  crashBefore: 0.03,
  crashAfter: 0.03,
  lostReply: 0.05,
  resend: 0.1,
  lateRequest: 0.05,
  throttling: 0.05,
  freeze: 0.03,
  clockSkew: 0.5,
  failedEntry: 0.2,
  unprocessedKey: 0.3,
  staleRead: 0.5,
  duplicateMessage: 0.4,
  lateMessage: 0.3,
  providerRefusal: 0.3,
  metaRefusal: 0.3,
  metaHang: 0.8,
};

/** The gateway's faults, for a story with streams. */
export const STREAM_FAULTS = {
  lostFrame: 0.2,
  lateFrame: 0.3,
  repeatedFrame: 0.3,
  lostDisconnect: 0.8,
  fullBuffer: 0.2,
};

/** The faults of the user's own servers and of Expo, for a story with back ends. */
export const BACK_END_FAULTS = {
  serverRefusal: 0.4,
  serverHang: 0.2,
  badReceipt: 0.4,
  lateReceipt: 0.5,
};

/** A run has only some of the faults, since each can keep the others from reaching deep. One in ten has none. */
export function chooseWeather(without = [], more = {}) {
  const rates = { ...FAULTS, ...more };
  const names = chance(0.1) ? [] : Object.keys(rates).filter((name) => chance(0.4) && !without.includes(name));
  const faults = Object.fromEntries(names.map((name) => [name, rates[name] * oneOf(0.2, 1)]));
  const slow = oneOf(0, 0.02, 0.1);
  return {
    isCalm: names.length === 0,
    // These two are no faults: AWS promises neither order nor full pages.
    faults: { ...faults, reordering: oneOf(0, 1), shortPage: oneOf(0, 1) },
    latency: () => between(1, chance(slow) ? 500 : 10),
    maxConcurrency: oneOf(2, 5, 20),
  };
}
