import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

interface DialogButtonProps {
  text: string;
  title: string;
  primary?: boolean;
  /** Keeps what was typed for the next time. Otherwise the dialog starts afresh. */
  keepsDraft?: boolean;
  children(close: () => void): ComponentChildren;
}

/** A button that opens a modal dialog. */
export function DialogButton({ text, title, primary, keepsDraft, children }: DialogButtonProps) {
  const dialog = useRef<HTMLDialogElement>(null);
  const [state, setState] = useState<'unused' | 'open' | 'closed'>('unused');
  const hasContent = state === 'open' || (state === 'closed' && keepsDraft);
  useLayoutEffect(() => {
    if (state === 'open') dialog.current?.showModal();
  }, [state]);

  return (
    <>
      <button type="button" class={primary ? 'primary' : undefined} onClick={() => setState('open')}>
        {text}
      </button>
      <dialog ref={dialog} aria-label={title} onClose={() => setState('closed')}>
        {hasContent && (
          <div class="stack">
            <h2>{title}</h2>
            {children(() => dialog.current?.close())}
          </div>
        )}
      </dialog>
    </>
  );
}

export function Cancel({ close }: { close(): void }) {
  return (
    <button type="button" onClick={close}>
      Cancel
    </button>
  );
}
