import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { type CfnResource, Duration, RemovalPolicy, Validations } from 'aws-cdk-lib';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Architecture, Code, Function as LambdaFunction, Runtime } from 'aws-cdk-lib/aws-lambda';
import { LogGroup, type RetentionDays } from 'aws-cdk-lib/aws-logs';
import { Construct } from 'constructs';
import { capitalized } from '../shared/text.ts';
import { type FUNCTION_NAMES, FUNCTIONS, type FunctionName, memoryOf, type Sizing } from '../shared/wiring.ts';

/** A stack's functions. It has `stream` only if the stream is on, and `relay` only if there are relay URLs. */
export type Functions = Record<(typeof FUNCTION_NAMES)[number], LambdaFunction> &
  Partial<Record<FunctionName, LambdaFunction>>;

export const entriesOf = (functions: Functions) => Object.entries(functions) as [FunctionName, LambdaFunction][];

export interface FunctionOptions extends Sizing {
  environment: Record<string, string>;
  logRetention: RetentionDays;
}

/** One of the pipeline's functions, from its prebuilt bundle. Its role starts with the right to log and no other. */
export function createFunction(parent: Construct, name: FunctionName, options: FunctionOptions): LambdaFunction {
  const scope = new Construct(parent, capitalized(name));
  const logGroup = new LogGroup(scope, 'Logs', {
    retention: options.logRetention,
    removalPolicy: RemovalPolicy.DESTROY,
  });
  const role = new Role(scope, 'Role', { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
  logGroup.grantWrite(role);
  const lambda = new LambdaFunction(scope, 'Function', {
    description: `graphpush ${name}`,
    runtime: Runtime.NODEJS_24_X,
    architecture: Architecture.ARM_64,
    code: Code.fromAsset(bundleOf(name)),
    handler: 'index.handler',
    timeout: Duration.seconds(FUNCTIONS[name].timeoutSeconds),
    memorySize: memoryOf(name, options),
    environment: options.environment,
    logGroup,
    role,
  });
  Validations.of(lambda).acknowledge({
    id: 'AwsSolutions-L1',
    reason: 'The bundles are built and tested for Node 24, which Lambda supports until April 2028.',
  });
  return lambda;
}

/** Makes each function depend on the one before it. CloudFormation would otherwise update them all at once. */
export function updateInOrder(functions: LambdaFunction[]): void {
  const resources = functions.map(({ node }) => node.defaultChild as CfnResource);
  for (const [at, resource] of resources.slice(1).entries()) resource.node.addDependency(resources[at] as CfnResource);
}

function bundleOf(name: FunctionName): string {
  const path = join(createRequire(import.meta.url).resolve('graphpush/package.json'), '../dist/lambda', name);
  if (!existsSync(path)) throw new Error(`The ${name} function's bundle is missing from ${path}. Run "npm run build".`);
  return path;
}
