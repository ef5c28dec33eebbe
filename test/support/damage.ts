import * as fc from 'fast-check';

/** Checks a property on seeded input. SEED and RUNS try other input, and more. */
export const holds = (arbitrary, predicate, runs = 3000) =>
  fc.assert(
    fc.asyncProperty(arbitrary, async (value) => void (await predicate(value))),
    {
      seed: Number(process.env.SEED ?? 1),
      numRuns: Number(process.env.RUNS ?? runs),
    },
  );

export const AWKWARD = [
  null,
  '',
  '__proto__',
  'constructor',
  '\ud800',
  1e308,
  -1,
  [[]],
  { toString: 1, valueOf: 1 },
  [{ toString: 1 }],
];
const anyJson = fc.oneof(fc.constantFrom(...AWKWARD), fc.jsonValue({ maxDepth: 3, stringUnit: 'binary' }));

/** A valid document with up to three of its values replaced, which gets much deeper than noise does. */
export const damaged = (document, values = anyJson) =>
  fc.array(fc.tuple(fc.nat(), values), { minLength: 1, maxLength: 3 }).map((edits) => {
    const copy = JSON.parse(document);
    const places = [];
    JSON.stringify(copy, function (key, value) {
      places.push([this, key]);
      return value;
    });
    for (const [at, value] of edits) {
      const [holder, key] = places[at % places.length];
      holder[key] = value;
    }
    return JSON.stringify(copy);
  });
