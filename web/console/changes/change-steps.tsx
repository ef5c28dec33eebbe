import { path } from '../../common/request.ts';
import type { Reply } from '../../common/schemas.ts';
import { Card, Fact } from '../widgets/layout.tsx';
import { Badge, TheirText, Time } from '../widgets/values.tsx';
import { RelayAttempts } from './relay-attempts.tsx';

/** The first steps of a trace: the callback, and the change that was read from it. */
export function ChangeSteps({ change }: { change: Reply<'change'> }) {
  const { id, callbackId, receivedAt, kind, field, time, from, text, summary, ref, value, fetched } = change;
  return (
    <>
      <Card title="Callback">
        <dl>
          <Fact name="Id">
            <a href={path`#/callbacks/${callbackId}`}>
              <code>{callbackId}</code>
            </a>
          </Fact>
          <Fact name="Received">
            <Time at={receivedAt} />
          </Fact>
        </dl>
      </Card>
      <RelayAttempts callbackId={callbackId} />
      <Card title="Change">
        <dl>
          <Fact name="Id">
            <code>{id}</code>
          </Fact>
          <Fact name="Kind">
            <Badge word={kind} /> in <bdi>{field}</bdi>
          </Fact>
          <Fact name="Happened">
            <Time at={time} />
          </Fact>
          <Fact name="Summary">
            <TheirText text={summary} clamped={Boolean(text)} />
          </Fact>
          <Fact name="From">{from && <TheirText text={from} />}</Fact>
          <Fact name="Text">{text && <TheirText text={text} />}</Fact>
          <Fact name="Not fetched">{change.fetchProblem}</Fact>
          <Fact name="Link">
            {ref.url && (
              <a href={ref.url} rel="noreferrer" target="_blank">
                {ref.url}
              </a>
            )}
          </Fact>
        </dl>
        <Json title="Meta's value" value={value} />
        {fetched !== undefined && <Json title="Fetched from the Graph API" value={fetched} />}
      </Card>
    </>
  );
}

function Json({ title, value }: { title: string; value: unknown }) {
  return (
    <details>
      <summary>{title}</summary>
      <pre>{JSON.stringify(value, null, 2)}</pre>
    </details>
  );
}
