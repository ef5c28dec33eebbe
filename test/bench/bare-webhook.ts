// The least that a webhook could load: Hono and the SQS client.
import { SendMessageBatchCommand, SQSClient } from '@aws-sdk/client-sqs';
import { Hono } from 'hono';
import { handle } from 'hono/aws-lambda';

const sqs = new SQSClient();
const app = new Hono().post('/webhook', async (c) =>
  c.json(await sqs.send(new SendMessageBatchCommand(await c.req.json()))),
);

export const handler = handle(app);
