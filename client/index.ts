// graphpush/client: for browsers, React Native and Node. It imports nothing from outside this folder.

export { type Client, createClient } from './client.ts';
export { type ClientOptions, type FieldProblem, GraphPushError } from './requests.ts';
export type * from './types.ts';
export { type PushManagerLike, subscribeBrowser } from './web-push.ts';
