// The callback with which "graphpush doctor --live" tries the pipeline. It is always the same one, so that each run can
// also remove what an interrupted one has left.
import { identify } from './callbacks/identify.ts';

const CHANGE = { field: 'probe', value: 'graphpush doctor' };

export const PROBE_TOPIC = 'graphpush:doctor';
export const PROBE_BODY = JSON.stringify({ object: 'graphpush', entry: [{ id: 'doctor', changes: [CHANGE] }] });
export const PROBE_CHANGE_ID = identify(CHANGE, { topic: PROBE_TOPIC, receivedAt: 0, position: '' }).id;
