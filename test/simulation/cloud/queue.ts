import { between, chance, oneOf } from './chance.ts';

/** A standard SQS queue with its dead letters, and the event source mapping that feeds it to a function. */
export class MemoryQueue {
  /** Sent, and not yet deleted, by id. */
  messages = new Map();
  deadLetters = [];
  #ready = [];
  #running = 0;
  #ids = 0;
  #cloud;
  #consumer;

  /** The consumer has the queue's `name`, `invoke`, `maxReceives`, `visibilityMs` and the wiring's feed. */
  constructor(cloud, consumer) {
    this.#cloud = cloud;
    this.#consumer = consumer;
  }

  send(body, delaySeconds = 0) {
    const { fault } = this.#cloud;
    do {
      const message = { id: String(++this.#ids), body, receives: 0, turn: 0 };
      this.messages.set(message.id, message);
      this.hide(message.id, delaySeconds * 1000 + (fault('lateMessage') ? between(0, oneOf(3000, 60_000)) : 0));
    } while (fault('duplicateMessage'));
  }

  hide(id, ms) {
    const message = this.messages.get(id);
    if (!message) return;
    const turn = ++message.turn;
    this.#cloud.scheduler.after(ms, () => {
      if (message.turn !== turn || !this.messages.has(id)) return;
      if (!message.isReady) this.#ready.push(Object.assign(message, { isReady: true }));
      if (this.#running < this.#consumer.maxConcurrency) this.#poll();
    });
  }

  redrive() {
    for (const body of this.deadLetters.splice(0)) this.send(body);
  }

  /** Without a window, a poll returns with whatever has arrived, so batches fill only when there is a backlog. */
  async #poll() {
    const { scheduler, latency, faults } = this.#cloud;
    const { name, invoke, maxReceives, batchSize, visibilityMs, windowSeconds } = this.#consumer;
    this.#running++;
    for (await scheduler.sleep(latency()); this.#ready.length > 0; await scheduler.sleep(2 * latency())) {
      if (windowSeconds && this.#ready.length < batchSize) await scheduler.sleep(between(500, 1000) * windowSeconds);
      const Records = [];
      while (Records.length < batchSize && this.#ready.length > 0) {
        const [message] = this.#ready.splice(chance(faults.reordering) ? between(0, this.#ready.length - 1) : 0, 1);
        const { id, body } = Object.assign(message, { isReady: false });
        if (!this.messages.has(id)) continue;
        if (++message.receives > maxReceives) {
          this.messages.delete(id);
          this.deadLetters.push(body);
          continue;
        }
        this.hide(id, visibilityMs);
        const attributes = { ApproximateReceiveCount: String(message.receives), SenderId: 'simulation' };
        Records.push({ messageId: id, receiptHandle: id, body, attributes, eventSourceARN: `arn:${name}` });
      }
      const result = Records.length > 0 && (await invoke({ Records }));
      for (const { messageId } of result ? Records : []) {
        const failed = result.batchItemFailures.some(({ itemIdentifier }) => itemIdentifier === messageId);
        if (!failed) this.messages.delete(messageId);
      }
    }
    this.#running--;
  }
}
