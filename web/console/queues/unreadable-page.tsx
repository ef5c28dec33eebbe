import { Action } from '../../common/action.tsx';
import { goAfter } from '../../common/address.ts';
import * as api from '../api.ts';
import { Card, Fact, Heading } from '../widgets/layout.tsx';
import { Live } from '../widgets/live.tsx';
import { TheirText, Time } from '../widgets/values.tsx';
import { replay } from './unreadable-list.tsx';

/** A body may have megabytes, which would make the page slow. */
const CHARACTERS_SHOWN = 100_000;

export function UnreadablePage({ id }: { id: string }) {
  async function remove(): Promise<string | undefined> {
    if (!confirm('Delete this callback? Meta will not send it again.')) return undefined;
    await api.unreadable.delete(id);
    return '/queues';
  }

  return (
    <>
      <Heading title="Unreadable callback">
        <Action text="Replay" run={() => goAfter(() => replay(id).then(() => '/queues'))} />
        <Action text="Delete" run={() => goAfter(remove)} />
      </Heading>
      <Live source={api.unreadable.one(id)}>
        {({ receivedAt, reason, bytes }) => (
          <>
            <Card title="Callback">
              <dl>
                <Fact name="Id">
                  <code>{id}</code>
                </Fact>
                <Fact name="Received">
                  <Time at={receivedAt} />
                </Fact>
                <Fact name="Reason">
                  <TheirText text={reason} />
                </Fact>
                <Fact name="Size">{`${bytes.toLocaleString()} bytes`}</Fact>
              </dl>
            </Card>
            <Card title="Body">
              <Live source={api.unreadable.body(id)}>{(text) => <Body id={id} text={text} />}</Live>
            </Card>
          </>
        )}
      </Live>
    </>
  );
}

function Body({ id, text }: { id: string; text: string }) {
  return (
    <>
      <pre>{text.slice(0, CHARACTERS_SHOWN)}</pre>
      {text.length > CHARACTERS_SHOWN && (
        <small>
          This is only its start. <code>graphpush unreadable show {id}</code> prints all of it.
        </small>
      )}
    </>
  );
}
