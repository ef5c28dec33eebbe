import { SQSClient } from '@aws-sdk/client-sqs';
import { type AwsOptions, clientConfig, intercepted } from '../../aws/client.ts';

/**
 * Requests always go to the configured endpoint, never to the host in a queue URL, which can come from a parcel.
 * The body's MD5 is not checked: the request's signature already covers its SHA-256.
 */
export function createSqsClient(options: AwsOptions, requestTimeoutMs?: number): SQSClient {
  const config = { ...clientConfig(options, requestTimeoutMs), useQueueUrlAsEndpoint: false, md5: false as const };
  return intercepted(new SQSClient(config), 'sqs', options);
}
