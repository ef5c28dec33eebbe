import type { RemovalPolicy } from 'aws-cdk-lib';
import { AttributeType, BillingMode, type ITable, ProjectionType, Table } from 'aws-cdk-lib/aws-dynamodb';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';
import { TABLE_SCHEMA } from '../shared/messaging/durable/schema.ts';

export function createTable(scope: Construct, id: string, removalPolicy: RemovalPolicy): Table {
  const { partitionKey, sortKey, timeToLive, sweepIndex } = TABLE_SCHEMA;
  const table = new Table(scope, id, {
    partitionKey: { name: partitionKey, type: AttributeType.STRING },
    sortKey: { name: sortKey, type: AttributeType.STRING },
    billingMode: BillingMode.PAY_PER_REQUEST,
    timeToLiveAttribute: timeToLive,
    pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
    removalPolicy,
  });
  table.addGlobalSecondaryIndex({
    indexName: sweepIndex.name,
    partitionKey: { name: sweepIndex.partitionKey, type: AttributeType.STRING },
    sortKey: { name: sweepIndex.sortKey, type: AttributeType.NUMBER },
    projectionType: ProjectionType.KEYS_ONLY,
  });
  return table;
}

/** Allows actions on the items whose partition keys start with one of the prefixes. */
export function allowItems(grantee: IFunction, table: ITable, actions: string[], prefixes: string[]): void {
  if (prefixes.length === 0) return;
  grantee.addToRolePolicy(
    new PolicyStatement({
      actions: actions.map((action) => `dynamodb:${action}`),
      resources: [table.tableArn],
      conditions: { 'ForAllValues:StringLike': { 'dynamodb:LeadingKeys': prefixes.map((prefix) => `${prefix}*`) } },
    }),
  );
}
