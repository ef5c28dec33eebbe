// A worker for processes.test.ts. Its journal is one file that all workers append to, so its order is the real one.
import { appendFileSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { DurableLoopers, Handler, Message } from '../../shared/messaging/index.ts';

const SQUARE = 2;
const { backend, journal, hangAt } = JSON.parse(process.argv[2]);

async function handleMessage(msg) {
  if (msg.what === SQUARE) return msg.replyTo.send(Message.obtain(null, SQUARE, msg.arg1 ** 2, process.pid));
  const hangs = msg.arg1 === hangAt && !readFileSync(journal, 'utf8').includes(`start ${hangAt} `);
  appendFileSync(journal, `start ${msg.arg1} ${process.pid}\n`);
  await sleep(hangs ? 600_000 : 5);
  appendFileSync(journal, `end ${msg.arg1} ${process.pid}\n`);
}

const loopers = new DurableLoopers({
  ...backend,
  leaseSeconds: 4,
  prepare: (looper) => new Handler(looper, handleMessage),
});
console.log('ready');
await loopers.loop({ signal: new AbortController().signal });
