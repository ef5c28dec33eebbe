import { useLayoutEffect, useState } from 'preact/hooks';
import { type Bind, useDraft } from '../../../common/use-draft.ts';
import type { Draft } from './draft.ts';

/** Unsaved drafts, by the JSON of what each began as. So one does not come back once its rule has been changed. */
const unsaved = new Map<string, Draft>();

interface KeptDraft {
  draft: Draft;
  bind: Bind<Draft>;
  /** Whether the editor opened with edits from an earlier visit. */
  isRestored: boolean;
  /** Puts the fields back to how they began. */
  discard(): void;
  /** Call this once the draft is saved. */
  forget(): void;
}

/** A draft that is still there after a look at another page of the console. */
export function useKeptDraft(initial: Draft): KeptDraft {
  const [key] = useState(JSON.stringify(initial));
  const [isRestored, setRestored] = useState(unsaved.has(key));
  const [draft, bind, setDraft] = useDraft(unsaved.get(key) ?? initial);
  useLayoutEffect(() => {
    if (JSON.stringify(draft) === key) unsaved.delete(key);
    else unsaved.set(key, draft);
  }, [draft]);

  function discard(): void {
    setDraft(initial);
    setRestored(false);
  }

  return { draft, bind, isRestored, discard, forget: () => unsaved.delete(key) };
}
