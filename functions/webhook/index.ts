import { onLambda } from '../common/lambda.ts';
import { createWebhook } from './webhook.ts';

export const handler = onLambda('webhook', createWebhook);
