import { onLambda } from '../common/lambda.ts';
import { createFanout } from './fanout.ts';

export const handler = onLambda('fanout', createFanout);
