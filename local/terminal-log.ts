import { styleText } from 'node:util';
import type { Fields, Telemetry } from '../shared/telemetry.ts';
import { printable } from '../shared/text.ts';

/** Logs as lines for a person. Lists of ids, and metrics, are left to CloudWatch. */
export function terminalLog(print: (line: string) => void): Telemetry {
  const write =
    (style: 'none' | 'yellow' | 'red') =>
    (message: string, fields: Fields = {}) => {
      const details = Object.entries(fields)
        .filter(([, value]) => value !== undefined && !Array.isArray(value))
        .map(([name, value]) => `${name}=${/^[\w:/.-]+$/.test(String(value)) ? value : JSON.stringify(value)}`);
      const time = new Date().toTimeString().slice(0, 8);
      print(`${styleText('dim', time)} ${styleText(style, message)} ${styleText('dim', printable(details.join(' ')))}`);
    };
  return { info: write('none'), warn: write('yellow'), error: write('red'), metric() {} };
}
