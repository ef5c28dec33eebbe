import { App, Stack } from 'aws-cdk-lib';
import { GraphPush } from 'graphpush/cdk';

const app = new App();
const stack = new Stack(app, 'Push');
new GraphPush(stack, 'GraphPush', { windowSeconds: 30, vapidSubject: 'mailto:push@example.org' });
app.synth();
