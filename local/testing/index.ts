// graphpush/testing
export type { ApiClient } from '../api-client.ts';
export { type Sample, type SampleName, type SampleOptions, sample } from '../simulated/callbacks.ts';
export type { ReceivedPush, Refusal } from '../simulated/device.ts';
export type { TestDevice } from './device.ts';
export { type LooperBackend, startLooperBackend } from './looper-backend.ts';
export {
  type DeviceOptions,
  type LogEntry,
  type PipelineOptions,
  startPipeline,
  type TestPipeline,
} from './pipeline.ts';
