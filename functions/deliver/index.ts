import { onLambda } from '../common/lambda.ts';
import { createDeliver } from './deliver.ts';

export const handler = onLambda('deliver', createDeliver);
