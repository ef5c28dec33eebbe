// graphpush/graph
export { GraphClient, type GraphOptions, type Params } from './client.ts';
export { GraphError, type GraphErrorKind } from './graph-error.ts';
