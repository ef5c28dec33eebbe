import type { ComponentChildren } from 'preact';

export function Icon({ size }: { size: number }) {
  return <img src="web/icon.svg" alt="" width={size} height={size} />;
}

/** A page that says one thing. */
export function SinglePage({ title, children }: { title: string; children: ComponentChildren }) {
  return (
    <main class="single" aria-live="polite">
      <Icon size={48} />
      <h1>{title}</h1>
      {children}
    </main>
  );
}
