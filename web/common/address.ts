// The views of a page have addresses of the form #/section/id.
import { useEffect, useState } from 'preact/hooks';

export interface Address {
  section: string;
  /** It is empty on a section's own page. */
  id: string;
}

export function goTo(route: string): void {
  location.hash = route;
}

/** Runs some work and then goes to a route, unless the user has gone to another page in the meantime. */
export async function goAfter(work: () => Promise<string | undefined>): Promise<void> {
  const { hash } = location;
  const route = await work();
  if (route !== undefined && location.hash === hash) goTo(route);
}

/** `home` is the section of an address that names none. */
export function useAddress(home: string): Address {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = (): void => setHash(location.hash);
    follow();
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  const [, section, id = ''] = hash.split('/');
  return { section: section || home, id: decoded(id) };
}

/** An address that was typed may hold a percent sign that escapes nothing. */
function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}
