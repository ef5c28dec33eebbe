import type { GraphPushProps } from 'graphpush/cdk';
import { createClient, type Unread } from 'graphpush/client';
import { Message } from 'graphpush/messaging';
import { sample, startPipeline } from 'graphpush/testing';
import type { BatchEvent } from 'graphpush/webhook';

export const kindsOf = ({ data }: BatchEvent): string[] => data.changes.map(({ kind }) => kind);
export const props: GraphPushProps = { windowSeconds: 30 };
export const what: number = Message.obtain().what;
export const sent: Promise<void> = (await startPipeline()).send(sample('page.comment'));
export const unread: Promise<Unread> = createClient({ url: '', getToken: () => '' }).unread();

// @ts-expect-error There is no such sample.
sample('page.typo');
