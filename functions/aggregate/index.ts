import { onLambda } from '../common/lambda.ts';
import { createAggregate } from './aggregate.ts';

export const handler = onLambda('aggregate', createAggregate);
