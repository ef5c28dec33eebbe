// Compares the output or the code that a page shows with the real one.
import { expect } from 'vitest';

const ID = /\b[0-9a-f]{20,}(?:-[0-9a-z]{9})?\b/;

/** What differs from run to run. Where a page shows one of these, any other of its kind will do. */
const VARYING = [
  ID,
  /gpd_[0-9a-f]{32}/,
  /\b1\d{12}\b/,
  /http:\/\/(?:127\.0\.0\.1|localhost):\d+/,
  /\d{4}-\d\d-\d\d \d\d:\d\d:\d\d/,
  /\b(?:in|took) [\d.]+ m?s\b/,
];
const PIECES = new RegExp(`(…| +|${VARYING.map(({ source }) => source).join('|')})`);
const YEAR_2001_MS = 1e12;

function patternOf(shown: string): RegExp {
  const pieces = shown.split(PIECES).map((piece, index) => {
    if (index % 2 === 0) return RegExp.escape(piece);
    if (piece === '…') return '.*';
    if (piece.startsWith(' ')) return ' +';
    return VARYING.find((varying) => varying.test(piece)).source;
  });
  return new RegExp(`^${pieces.join('')}$`);
}

/**
 * Expects each line that is shown among the real ones, in the same order. A page may leave lines out, and write `…` for
 * part of one. Returns the real id for each id that is shown.
 */
export function expectLines(shown: string, real: string): [shown: string, real: string][] {
  const ids = [];
  let rest = real.split('\n').map((line) => line.trim());
  for (const line of shown.split('\n').flatMap((line) => line.trim() || [])) {
    const found = rest.findIndex((candidate) => patternOf(line).test(candidate));
    expect(found, `The page shows\n${line}\nbut that is not in\n${real}\n`).not.toBe(-1);
    if (ID.test(line)) ids.push([line.match(ID)[0], rest[found].match(ID)[0]]);
    rest = rest.slice(found + 1);
  }
  return ids;
}

/** Expects each member that is shown in the real value. A page may leave members out. */
export function expectJson(shown: string, real: unknown): void {
  const loosened = JSON.parse(shown, (_name, value) => {
    if (typeof value === 'string') return expect.stringMatching(patternOf(value));
    return typeof value === 'number' && value > YEAR_2001_MS ? expect.any(Number) : value;
  });
  expect(real).toMatchObject(loosened);
}
