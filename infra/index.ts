// graphpush/cdk
export { GraphPush } from './graph-push.ts';
export { Loopers, type LoopersProps } from './loopers.ts';
export type { GraphPushProps } from './props.ts';
