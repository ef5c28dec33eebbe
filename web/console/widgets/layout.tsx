// The boxes that pages are made of.
import type { ComponentChildren } from 'preact';
import { useEffect, useLayoutEffect, useRef } from 'preact/hooks';

interface HeadingProps {
  /** The title of the tab, and of the page unless `shown` is given. */
  title: string;
  shown?: ComponentChildren;
  /** The page's buttons. */
  children?: ComponentChildren;
}

/** A page's heading. It takes the focus, so that a screen reader announces the new page. */
export function Heading({ title, shown = title, children }: HeadingProps) {
  const heading = useRef<HTMLHeadingElement>(null);
  useLayoutEffect(() => heading.current?.focus(), []);
  useEffect(() => {
    document.title = `${title} · graphpush`;
  }, [title]);
  return (
    <div class="row">
      <h1 ref={heading} tabIndex={-1}>
        {shown}
      </h1>
      <div class="row end">{children}</div>
    </div>
  );
}

export function Card({ title, children }: { title: string; children: ComponentChildren }) {
  return (
    <section class="card stack">
      <h2>{title}</h2>
      {children}
    </section>
  );
}

export function Empty({ children }: { children: ComponentChildren }) {
  return <p class="empty">{children}</p>;
}

export function Warning({ children }: { children: ComponentChildren }) {
  return (
    <p class="warning" role="status">
      {children}
    </p>
  );
}

/** One line of a `dl`. It is left out if it has no value. */
export function Fact({ name, children }: { name: string; children: ComponentChildren }) {
  if (children === undefined || children === '' || children === false) return null;
  return (
    <>
      <dt>{name}</dt>
      <dd>{children}</dd>
    </>
  );
}

/** What has gone wrong, if anything has. */
export function Failure({ text }: { text?: string }) {
  return text ? (
    <p class="error" role="alert">
      {text}
    </p>
  ) : null;
}
