import { between, oneOf } from './chance.ts';

const MOST_SKEW_MS = 2000;

function attempt(work) {
  try {
    const value = work();
    return () => value;
  } catch (error) {
    return () => {
      throw error;
    };
  }
}

/** One run of a function: its clock, and its requests with their faults. After a crash it can do nothing any more. */
export class Invocation {
  crashed = false;
  #frozenUntil = 0;
  #pending = 0;
  #skew;
  #onCrash;

  constructor(cloud, name, timeoutSeconds, onCrash) {
    const startedAt = cloud.scheduler.now;
    Object.assign(this, { cloud, name, startedAt, deadline: startedAt + timeoutSeconds * 1000 });
    this.#onCrash = onCrash;
    this.#skew = cloud.fault('clockSkew') ? between(-MOST_SKEW_MS, MOST_SKEW_MS) : 0;
    cloud.scheduler.at(this.deadline, () => this.#crash());
  }

  now() {
    return this.cloud.scheduler.now + this.#skew;
  }

  setAlarm(time, callback) {
    let cancelled = false;
    this.#wait(time - this.now()).then(() => cancelled || this.crashed || callback());
    return () => {
      cancelled = true;
    };
  }

  getRemainingTimeInMillis() {
    return this.deadline - this.cloud.scheduler.now;
  }

  /** A request to any service, where `apply` is what the service does with it. */
  request(apply) {
    this.#pending++;
    return this.#request(apply).finally(() => this.#pending--);
  }

  whenStill(callback) {
    if (this.#pending === 0) callback();
    else this.cloud.scheduler.after(1000, () => this.whenStill(callback));
  }

  async #request(apply) {
    const { fault, scheduler, latency } = this.cloud;
    if (fault('crashBefore')) this.#crash();
    // Longer than a lease, and shorter than most timeouts.
    if (fault('freeze')) this.#frozenUntil = scheduler.now + between(1000, 28_000);
    if (this.#frozenUntil > scheduler.now) await this.#wait(0);
    this.#stopIfCrashed();
    if (fault('lateRequest')) {
      scheduler.after(between(0, oneOf(500, 20_000)), () => attempt(apply));
      await this.#wait(latency());
      throw new Error('injected: a timeout, with the request still on its way');
    }
    await scheduler.sleep(latency());
    if (fault('throttling')) throw new Error('injected: throttling');
    let reply = attempt(apply);
    if (fault('resend')) reply = await scheduler.sleep(between(0, oneOf(50, 2000))).then(() => attempt(apply));
    if (fault('crashAfter')) this.#crash();
    await this.#wait(latency());
    this.#stopIfCrashed();
    if (fault('lostReply')) throw new Error('injected: a lost reply');
    return reply();
  }

  #crash() {
    this.crashed = true;
    this.#onCrash();
  }

  #stopIfCrashed() {
    if (this.crashed) throw new Error('injected: a crash');
  }

  async #wait(ms) {
    const { scheduler } = this.cloud;
    await scheduler.sleep(ms);
    while (this.#frozenUntil > scheduler.now) await scheduler.sleep(this.#frozenUntil - scheduler.now);
  }
}
