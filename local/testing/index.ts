// graphpush/testing

export type { InboxItem, Unread } from '../../client/index.ts';
export {
  SAMPLE_IDS,
  SAMPLE_NAMES,
  type Sample,
  type SampleName,
  type SampleOptions,
  sample,
} from '../../shared/samples/samples.ts';
export type { ApiClient } from '../api-client.ts';
export type { ReceivedPush, Refusal } from '../simulated/device.ts';
export type { SimulatedMeta } from '../simulated/meta/meta.ts';
export type { DeviceOptions, TestDevice } from './device.ts';
export { type LooperBackend, startLooperBackend } from './looper-backend.ts';
export {
  type LogEntry,
  type PipelineOptions,
  type SubjectOptions,
  startPipeline,
  type TestPipeline,
} from './pipeline.ts';
export type { TestSubject } from './subject.ts';
