// A small IAM evaluator: Allow statements, wildcards, and the one condition that the roles use.
import assert from 'node:assert/strict';
import { recordOf } from '../../shared/json.ts';
import { FUNCTIONS } from '../../shared/wiring.ts';

const ACTIONS = {
  SendMessageBatch: 'SendMessage',
  DeleteMessageBatch: 'DeleteMessage',
  ChangeMessageVisibilityBatch: 'ChangeMessageVisibility',
  PostToConnection: 'ManageConnections',
  DeleteConnection: 'ManageConnections',
};
const METHODS = { PostToConnection: 'POST', DeleteConnection: 'DELETE' };

export const resourcesOf = (template, type) =>
  Object.entries(template.Resources).filter(([, { Type }]) => Type === type);

/** Resolves a resource's name to its logical id, and its ARN to `arn:` and that. */
export function resolve(value) {
  if (value.Ref) return value.Ref;
  if (value['Fn::GetAtt']) return `arn:${value['Fn::GetAtt'][0]}`;
  return value['Fn::Join'] ? value['Fn::Join'][1].map(resolve).join(value['Fn::Join'][0]) : value;
}

export function functionOf(template, name) {
  return resourcesOf(template, 'AWS::Lambda::Function').find(
    ([, { Properties }]) => Properties.Description === `graphpush ${name}`,
  )?.[1].Properties;
}

export function statementsOf(template, lambda) {
  return resourcesOf(template, 'AWS::IAM::Policy')
    .filter(([, { Properties }]) => Properties.Roles.some((role) => `arn:${resolve(role)}` === resolve(lambda.Role)))
    .flatMap(([, { Properties }]) => Properties.PolicyDocument.Statement);
}

/** What IAM would look at in a call. */
export function needsOf({ caller, service, action, input }) {
  const batch = input.RequestItems && Object.values(input.RequestItems)[0].Keys;
  const queried = /^#\w+ = (:\w+)/.exec(input.KeyConditionExpression)?.[1];
  const keys =
    service === 'dynamodb' &&
    (batch?.map(({ pk }) => pk) ?? [(input.Key ?? input.Item)?.pk ?? input.ExpressionAttributeValues[queried]]);
  const target =
    input.QueueUrl ?? input.SecretId ?? input.IndexName ?? (service === 's3' ? input.Key : METHODS[action]);
  return { caller, service, action: `${service}:${ACTIONS[action] ?? action}`, target, keys: keys || undefined };
}

const like = (pattern, text) => (pattern.endsWith('*') ? text.startsWith(pattern.slice(0, -1)) : pattern === text);

/** Whether the template's roles allow a call that was made on the local resources. */
export function iam(template, local) {
  const deployed = JSON.parse(resolve(functionOf(template, 'api').Environment.Variables.GRAPHPUSH_INSTALLATION));
  // A stack without a queue for webhooks uses that of the deliveries.
  const queues = new Map(
    Object.entries(local.queues).flatMap(([name, urls]) =>
      Object.keys(urls).map((key) => [
        urls[key],
        (deployed.resources.queues[name] ?? deployed.resources.queues.deliveries)[key],
      ]),
    ),
  );
  const arns = {
    sqs: (url) => `arn:${queues.get(url)}`,
    s3: (key) => `arn:${deployed.resources.bucketName}/${key}`,
    dynamodb: (index) => `arn:${deployed.resources.tableName}${index ? `/index/${index}` : ''}`,
    secretsmanager: (group) => deployed.secretArns[group],
    'execute-api': (method) =>
      `arn:AWS::Partition:execute-api:AWS::Region:AWS::AccountId:${/wss:..(\w+)/.exec(deployed.resources.streamUrl)?.[1]}/live/${method}/@connections/id`,
  };
  const names = Object.keys(FUNCTIONS).filter((name) => functionOf(template, name));
  const roles = recordOf(names, (name) => statementsOf(template, functionOf(template, name)));

  return (call) => {
    const { caller, service, action, target, keys } = needsOf(call);
    return roles[caller].some(({ Effect, Action, Resource, Condition }) => {
      const prefixes = Condition?.['ForAllValues:StringLike']?.['dynamodb:LeadingKeys'];
      assert.ok(Effect === 'Allow' && (!Condition || prefixes), 'a statement that this evaluator does not understand');
      return (
        [Action].flat().some((pattern) => like(pattern, action)) &&
        [Resource].flat().some((pattern) => like(resolve(pattern), arns[service](target))) &&
        (!prefixes || keys.every((key) => prefixes.some((pattern) => like(pattern, key))))
      );
    });
  };
}
