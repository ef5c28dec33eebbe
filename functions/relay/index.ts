import { onLambda } from '../common/lambda.ts';
import { createRelay } from './relay.ts';

export const handler = onLambda('relay', createRelay);
