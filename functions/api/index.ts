import { onLambda } from '../common/lambda.ts';
import { createApi } from './api.ts';

export const handler = onLambda('api', createApi);
