import { path } from '../../common/request.ts';

/** A topic's id, which wraps after its colon if it has to. */
export function TopicId({ topic }: { topic: string }) {
  const end = topic.indexOf(':') + 1;
  return (
    <bdi dir="ltr">
      {topic.slice(0, end)}
      <wbr />
      {topic.slice(end)}
    </bdi>
  );
}

export function TopicLink({ topic, name }: { topic: string; name?: string }) {
  return (
    <span class="topic">
      <a href={path`#/topics/${topic}`}>{name ? <bdi>{name}</bdi> : <TopicId topic={topic} />}</a>
      {name && (
        <small>
          <TopicId topic={topic} />
        </small>
      )}
    </span>
  );
}

export function DeviceLink({ id }: { id: string }) {
  return <a href={path`#/devices/${id}`}>{id}</a>;
}
