import { InvalidArgumentError } from 'commander';
import { splitList, wholeNumber } from '../../shared/settings/settings.ts';

export function numberFrom(least: number, most: number): (text: string) => number {
  return (text) => {
    const number = wholeNumber(text, least, most);
    if (number === undefined) throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
    return number;
  };
}

export function toUrl(text: string): string {
  if (!/^https?:\/\//.test(text) || !URL.canParse(text))
    throw new InvalidArgumentError('It must start with http:// or https://.');
  return text;
}

export function toList(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...splitList(text)];
}

export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  graphpush ${line}`).join('\n')}`;
}
