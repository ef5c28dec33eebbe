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

/** Rules, by the pattern that chooses their topics. They are not cached, so a change applies to the very next batch. */
export class Rules {
  readonly #context: StoreContext;

  constructor(context: StoreContext) {
    this.#context = context;
  }

  /** The rule of the most specific pattern, or an empty one. */
  async of(topic: string): Promise<Rule> {
    const patterns = patternsOf(topic);
    const items = await this.#context.table.getAll<RuleItem>(patterns.map(keyOf));
    return items.sort((a, b) => patterns.indexOf(a.sk) - patterns.indexOf(b.sk))[0]?.rule ?? {};
  }

  /** The rule that `of` gives, with its pattern. It is undefined if no rule applies. */
  async applyingTo(topic: string): Promise<StoredRule | undefined> {
    const rules = await Promise.all(patternsOf(topic).map((pattern) => this.get(pattern)));
    return rules.find((rule) => rule !== undefined);
  }

  async get(pattern: string): Promise<StoredRule | undefined> {
    const item = await this.#context.table.get<RuleItem>(keyOf(pattern));
    return item && { pattern, ...item.rule };
  }

  async put(pattern: string, rule: Rule): Promise<void> {
    await this.#context.table.put({ ...keyOf(pattern), rule });
  }

  async delete(pattern: string): Promise<void> {
    await this.#context.table.delete(keyOf(pattern));
  }

  async list(limit: number, after?: string): Promise<Listing<StoredRule>> {
    const query = {
      where: '#pk = :pk',
      values: { pk: PK },
      limit,
      after: after === undefined ? undefined : keyOf(after),
    };
    const { items, next } = await this.#context.table.query<RuleItem>(query);
    return { items: items.map(({ sk, rule }) => ({ pattern: sk, ...rule })), next: next?.sk };
  }
}
