// npx cdk deploy --app "node examples/reminders/stack.ts"
import { join } from 'node:path';
import { App, Duration, Stack } from 'aws-cdk-lib';
import { Runtime } from 'aws-cdk-lib/aws-lambda';
import { NodejsFunction } from 'aws-cdk-lib/aws-lambda-nodejs';
import { Loopers } from 'graphpush/cdk';

const stack = new Stack(new App(), 'Reminders');
const code = {
  entry: join(import.meta.dirname, 'lambda.ts'),
  runtime: Runtime.NODEJS_24_X,
  timeout: Duration.seconds(30),
};

const loopers = new Loopers(stack, 'Loopers', {
  worker: new NodejsFunction(stack, 'Worker', { ...code, handler: 'worker' }),
});
loopers.addSender(new NodejsFunction(stack, 'Shop', { ...code, handler: 'shop' }));
