import { createInterface } from 'node:readline/promises';
import { Writable } from 'node:stream';

async function ask(question: string, output: Writable): Promise<string> {
  const prompt = createInterface({ input: process.stdin, output, terminal: true }).on('SIGINT', () =>
    process.exit(130),
  );
  const answer = await prompt.question(question).catch(() => '');
  prompt.close();
  return answer.trim();
}

/** Asks a question, without showing the answer as it is typed. */
export async function askSecretly(question: string): Promise<string> {
  process.stderr.write(question);
  const answer = await ask('', new Writable({ write: (_chunk, _encoding, done) => done() }));
  process.stderr.write('\n');
  return answer;
}

/** Asks for a yes. Without a terminal the answer is no. */
export async function confirm(question: string): Promise<boolean> {
  return process.stdin.isTTY === true && /^y(es)?$/i.test(await ask(`${question} [y/N] `, process.stderr));
}
