import type { JsonObject } from '../json.ts';

/** What one sample change is made from. */
export interface Facts {
  id: string;
  from: string;
  text: string;
  time: number;
  /** Digits that no other change has. */
  unique: string;
  seconds: number;
  index: number;
}

export interface Recipe {
  object: keyof typeof SAMPLE_IDS;
  list: 'changes' | 'messaging' | 'standby' | 'changed_fields' | 'calls' | 'values';
  item(facts: Facts): unknown;
}

export const SAMPLE_IDS = {
  page: '410000000000001',
  instagram: '17841400000000001',
  whatsapp_business_account: '520000000000001',
  threads: '770000000000001',
  user: '7400000000000001',
  permissions: '7400000000000001',
};

export const PERSON = '7400000000000011';

export function change(object: Recipe['object'], field: string, value: (facts: Facts) => JsonObject): Recipe {
  return { object, list: 'changes', item: (facts) => ({ field, value: value(facts) }) };
}
