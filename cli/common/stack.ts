import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { type AwsOptions, clientConfig, describeAwsError } from '../../shared/aws/client.ts';
import { SECRET_VARIABLES, type SecretSource } from '../../shared/settings/secrets.ts';
import { secretsManager } from '../../shared/settings/secrets-manager.ts';
import { printable } from '../../shared/text.ts';
import { UserError } from '../../shared/user-error.ts';
import { type Installation, OUTPUTS } from '../../shared/wiring.ts';

/** A deployed graphpush. It has the members of a `Target`, so every command can work on it. */
export interface DeployedStack extends Installation {
  aws: AwsOptions;
  callbackUrl: string;
  apiUrl: string;
  secrets: SecretSource;
  reachable(url: string): string;
  howToSet(variable: string): string;
}

export async function findStack(name: string, aws: AwsOptions): Promise<DeployedStack> {
  const client = new CloudFormationClient(clientConfig(aws));
  const region = await regionOf(client);
  const stack = `stack "${printable(name)}" ${aws.endpoint ? `at ${aws.endpoint}` : `in ${region}`}`;
  const { Stacks } = await client.send(new DescribeStacksCommand({ StackName: name })).catch((error: Error) => {
    if (!/does not exist/.test(error.message)) throw awsProblem(`read the ${stack}`, error);
    throw new UserError(`There is no ${stack}. Deploy it, or name another with --stack or --region.`);
  });

  function output(key: string): string {
    const value = Stacks?.[0]?.Outputs?.find(({ OutputKey }) => OutputKey === key)?.OutputValue;
    if (value) return value;
    throw new UserError(`The ${stack} has no GraphPush in it, or is not deployed yet (${Stacks?.[0]?.StackStatus}).`);
  }
  const installation: Installation = JSON.parse(output(OUTPUTS.installation));
  const read = secretsManager(installation.secretArns, aws);
  const endpoint = aws.endpoint ?? process.env.AWS_ENDPOINT_URL;
  return {
    ...installation,
    callbackUrl: reachable(output(OUTPUTS.callbackUrl), endpoint),
    apiUrl: reachable(output(OUTPUTS.apiUrl), endpoint).replace(/\/$/, ''),
    aws,
    reachable: (url) => reachable(url, endpoint),
    howToSet(variable) {
      const isGenerated = variable === SECRET_VARIABLES.apiKey || variable === SECRET_VARIABLES.verifyToken;
      return `Run "graphpush setup --stack ${printable(name)}"${isGenerated ? '' : ` with ${variable} set`}.`;
    },
    secrets: (group) =>
      read(group).catch((error) => {
        throw awsProblem(`read the secrets of the ${stack}`, error);
      }),
  };
}

export function regionOf(client: { config: { region(): Promise<string> } }): Promise<string> {
  return client.config.region().catch(() => {
    throw new UserError('No AWS region is set. Pass --region, or set AWS_REGION or AWS_PROFILE.');
  });
}

/** An AWS failure as something that the user can act on. */
export function awsProblem(action: string, error: Error): UserError {
  if (error instanceof UserError) return error;
  const signIn = /Credential|Token/.test(error.name) ? ' Sign in to AWS, or set AWS_PROFILE.' : '';
  return new UserError(`Cannot ${action}: ${describeAwsError(error).replace(/\.$/, '')}.${signIn}`);
}

/** MiniStack names Function URLs as AWS does, but serves them under a path of its own. */
function reachable(url: string, endpoint: string | undefined): string {
  if (!endpoint) return url;
  return url.replace(
    /^https:\/\/([\w-]+)\.lambda-url\.[\w-]+\.on\.aws/,
    `${new URL(endpoint).origin}/_aws/lambda-url/$1`,
  );
}
