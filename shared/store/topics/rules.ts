import { randomUUID } from 'node:crypto';
import type { Key } from '../../aws/table.ts';
import { patternsOf, type Rule } from '../../rules/rule.ts';
import type { Listing, StoreContext } from '../context.ts';
import { KEYS } from '../keys.ts';

export interface StoredRule extends Rule {
  pattern: string;
}

interface RuleItem extends Key {
  rule: Rule;
}

const PK = `${KEYS.rules}all`;
const keyOf = (pattern: string): Key => ({ pk: PK, sk: pattern });
/** The item that changes with every write of a rule. No pattern starts with this character, and it sorts first. */
const REVISION_KEY = keyOf('!');

/** The first rules in the order of their patterns, and the revision that they are no older than. */
export interface FirstRules {
  revision?: string;
  rules: Map<string, Rule>;
  /** Whether there are no others. */
  isAll: boolean;
}

/** Rules, by the pattern that chooses their topics. They all have one partition key, so a busy reader needs a cache. */
export class Rules {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /** The rules of those of the patterns that have one. */
  async getAll(patterns: string[]): Promise<Map<string, Rule>> {
    return byPattern(await this.#context.table.getAll<RuleItem>(patterns.map(keyOf)));
  }

  /** It changes with every write of a rule, and is undefined if only earlier versions have written any. */
  async revision(): Promise<string | undefined> {
    return (await this.#context.table.get<{ revision: string }>(REVISION_KEY))?.revision;
  }

  async first(limit: number): Promise<FirstRules> {
    const query = { where: '#pk = :pk', values: { pk: PK }, limit };
    const { items, next } = await this.#context.table.query<RuleItem & { revision?: string }>(query);
    return { revision: items[0]?.revision, rules: byPattern(items.filter(({ rule }) => rule)), isAll: !next };
  }

  /** The rule of a topic's most specific pattern that has one, with that pattern. */
  async applyingTo(topic: string): Promise<StoredRule | undefined> {
    const rules = await Promise.all(patternsOf(topic).map((pattern) => this.get(pattern)));
    return rules.find((rule) => rule !== undefined);
  }

  async get(pattern: string): Promise<StoredRule | undefined> {
    const item = await this.#context.table.get<RuleItem>(keyOf(pattern));
    return item?.rule && { pattern, ...item.rule };
  }

  async put(pattern: string, rule: Rule): Promise<void> {
    await this.#context.table.put({ ...keyOf(pattern), rule });
    await this.#revise();
  }

  async delete(pattern: string): Promise<void> {
    await this.#context.table.delete(keyOf(pattern));
    await this.#revise();
  }

  async list(limit: number, after?: string): Promise<Listing<StoredRule>> {
    const query = {
      where: '#pk = :pk',
      values: { pk: PK },
      limit,
      after: after === undefined ? REVISION_KEY : keyOf(after),
    };
    const { items, next } = await this.#context.table.query<RuleItem>(query);
    return { items: items.map(({ sk, rule }) => ({ pattern: sk, ...rule })), next: next?.sk };
  }

  async #revise(): Promise<void> {
    await this.#context.table.put({ ...REVISION_KEY, revision: randomUUID() });
  }
}

const byPattern = (items: RuleItem[]): Map<string, Rule> => new Map(items.map(({ sk, rule }) => [sk, rule]));
