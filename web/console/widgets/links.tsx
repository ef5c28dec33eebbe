import { path } from '../../common/request.ts';
import { TopicId } from '../../common/topic-id.tsx';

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

export function SubjectLink({ id }: { id: string }) {
  return (
    <a href={path`#/subjects/${id}`}>
      <bdi>{id}</bdi>
    </a>
  );
}

export function DeviceLink({ id }: { id: string }) {
  return <a href={path`#/devices/${id}`}>{id}</a>;
}
