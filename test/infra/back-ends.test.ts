import { Validations } from 'aws-cdk-lib';
import { AwsSolutionsChecks } from 'cdk-nag';
import { expect, inject, test } from 'vitest';
import { GraphPush } from '../../infra/index.ts';
import { RELAY_TRIES } from '../../shared/wiring.ts';
import { functionOf, resourcesOf, statementsOf } from '../support/iam.ts';
import { synth } from '../support/synth.ts';

const template = inject('fullTemplate');
const without = inject('streamTemplate').Resources;
const added = (type) =>
  resourcesOf(template, type).flatMap(([id, { Properties }]) => (without[id] ? [] : { id, ...Properties }));

test('by default there is no resource for the relay or for webhooks, and turning them on only adds some', () => {
  expect(Object.keys(without).filter((id) => /Relay|Webhooks/.test(id))).toEqual([]);
  expect(Object.keys(template.Resources)).toEqual(expect.arrayContaining(Object.keys(without)));
});

test('each receiver and the webhooks have a queue with a limit of its own, and an alarm for its dead letters', () => {
  expect(added('AWS::Lambda::EventSourceMapping').map(({ ScalingConfig }) => ScalingConfig.MaximumConcurrency)).toEqual(
    [2, 2, 2],
  );
  const alarms = added('AWS::CloudWatch::Alarm').map(({ id }) => /Monitoring(\w+?)[0-9A-F]{8}$/.exec(id)[1]);
  expect(alarms).toEqual(
    expect.arrayContaining(['WebhooksDeadLetters', 'Relay1DeadLetters', 'Relay2DeadLetters', 'RelayErrors']),
  );
  const { RedrivePolicy } = added('AWS::SQS::Queue').find(({ id }) => id.includes('Relay1Queue'));
  expect(RedrivePolicy.maxReceiveCount).toBeGreaterThan(RELAY_TRIES);
});

test('the relay function reads no secret and no item', () => {
  const actions = statementsOf(template, functionOf(template, 'relay')).flatMap(({ Action }) => Action);
  expect(actions.filter((action) => /secretsmanager|\*|dynamodb:.*(Get|Query)/.test(action))).toEqual([]);
});

test('the most receivers pass cdk-nag', () => {
  const relayUrls = [1, 2, 3, 4].map((number) => `https://example.com/${number}`);
  const full = synth((stack, app) => {
    Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
    new GraphPush(stack, 'GraphPush', { relayUrls, webhookQueue: true });
  });
  expect(resourcesOf(full, 'AWS::SQS::Queue')).toHaveLength(16);
});

test.each([
  [{ relayUrls: ['bot.example.com?key=hush'] }, 'relayUrls is "bot.example.com?…", but must be up to 4 addresses'],
  [{ relayUrls: ['https://a.example.com/;https://b.example.com/'] }, 'with commas between them'],
  [{ relayUrls: ['https://user:hu/sh@example.com/'] }, 'relayUrls is "https://…@example.com/"'],
  [{ relayUrls: [1, 2, 3, 4, 5].map((number) => `https://example.com/${number}`) }, 'must be up to 4 addresses'],
  [{ webhookExtraOrigins: ['http://localhost:3000/hooks'] }, 'without a path'],
  [{ webhookQueue: 'yes' }, 'webhookQueue is yes, but must be true or false'],
])('%j fails at synth with the fix', (props, fix) => {
  expect(() => synth((stack) => new GraphPush(stack, 'GraphPush', props))).toThrow(fix);
});
