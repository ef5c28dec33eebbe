import { useEffect, useState } from 'preact/hooks';
import { goTo } from '../../common/address.ts';
import { path } from '../../common/request.ts';
import { refresh } from '../../common/use-live.ts';

/** A search reads many items, so it runs on Enter and not at each key. `shown` is the search whose results are open. */
export function SearchBox({ shown }: { shown: string }) {
  const [text, setText] = useState(shown);
  useEffect(() => {
    if (shown) setText(shown);
  }, [shown]);

  function search(event: Event): void {
    event.preventDefault();
    const query = text.trim();
    if (!query) return;
    if (query === shown) refresh();
    else goTo(path`/search/${query}`);
  }

  return (
    <search>
      <form onSubmit={search}>
        <input
          type="search"
          dir="auto"
          aria-label="Search"
          placeholder="Search, or paste an id"
          maxLength={300}
          value={text}
          onInput={({ currentTarget }) => setText(currentTarget.value)}
        />
      </form>
    </search>
  );
}
