const BRANCHES = 4;
const FIRST_CAPACITY = 16;

/**
 * A min-heap ordered by time, then by sequence. The keys lie side by side in one typed array, and a node has four
 * children, so that a step down a large heap costs about one cache miss.
 */
export class Heap<T> {
  #items: T[] = [];
  /** Item i's time is at 2i, and its sequence at 2i + 1. */
  #keys = new Float64Array(2 * FIRST_CAPACITY);

  get first(): T | undefined {
    return this.#items[0];
  }

  /** The first item's time; Infinity if there is none. */
  get firstTime(): number {
    return this.#items.length > 0 ? this.#time(0) : Number.POSITIVE_INFINITY;
  }

  /** Whether this heap's first item comes before the other's. An empty heap comes last. */
  leads(other: Heap<unknown>): boolean {
    if (this.#items.length === 0 || other.#items.length === 0) return this.#items.length > 0;
    return this.#precedes(0, other.#time(0), other.#sequence(0));
  }

  push(item: T, time: number, sequence: number): void {
    let at = this.#items.push(item) - 1;
    if (2 * at === this.#keys.length) {
      const keys = new Float64Array(2 * this.#keys.length);
      keys.set(this.#keys);
      this.#keys = keys;
    }
    while (at > 0) {
      const parent = Math.floor((at - 1) / BRANCHES);
      if (this.#precedes(parent, time, sequence)) break;
      this.#move(parent, at);
      at = parent;
    }
    this.#set(at, item, time, sequence);
  }

  pop(): T | undefined {
    const { first } = this;
    const last = this.#items.pop() as T;
    const size = this.#items.length;
    if (size > 0) this.#sink(0, last, this.#time(size), this.#sequence(size));
    else if (this.#keys.length > 2 * FIRST_CAPACITY) this.#keys = new Float64Array(2 * FIRST_CAPACITY);
    return first;
  }

  some(test: (item: T) => boolean): boolean {
    return this.#items.some(test);
  }

  /** Takes out the items that pass the test, and returns them. */
  extract(test: (item: T, time: number) => boolean): T[] {
    const passed = this.#items.map((item, at) => test(item, this.#time(at)));
    const extracted = this.#items.filter((_item, at) => passed[at]);
    if (extracted.length === 0) return extracted;
    let size = 0;
    for (let at = 0; at < passed.length; at++) if (!passed[at]) this.#move(at, size++);
    this.#items.length = size;
    for (let at = Math.floor((size - 2) / BRANCHES); at >= 0; at--) {
      this.#sink(at, this.#items[at] as T, this.#time(at), this.#sequence(at));
    }
    return extracted;
  }

  #sink(from: number, item: T, time: number, sequence: number): void {
    const size = this.#items.length;
    let at = from;
    for (let child = at * BRANCHES + 1; child < size; child = at * BRANCHES + 1) {
      let least = child;
      for (let other = child + 1; other < Math.min(child + BRANCHES, size); other++) {
        if (this.#precedes(other, this.#time(least), this.#sequence(least))) least = other;
      }
      if (!this.#precedes(least, time, sequence)) break;
      this.#move(least, at);
      at = least;
    }
    this.#set(at, item, time, sequence);
  }

  #precedes(at: number, time: number, sequence: number): boolean {
    return this.#time(at) < time || (this.#time(at) === time && this.#sequence(at) < sequence);
  }

  #move(from: number, to: number): void {
    this.#set(to, this.#items[from] as T, this.#time(from), this.#sequence(from));
  }

  #set(at: number, item: T, time: number, sequence: number): void {
    this.#items[at] = item;
    this.#keys[2 * at] = time;
    this.#keys[2 * at + 1] = sequence;
  }

  #time(at: number): number {
    return this.#keys[2 * at] as number;
  }

  #sequence(at: number): number {
    return this.#keys[2 * at + 1] as number;
  }
}
