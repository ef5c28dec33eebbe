// What "cdk init" makes is CommonJS.
const { App, Stack } = require('aws-cdk-lib');
const { GraphPush } = require('graphpush/cdk');

new GraphPush(new Stack(new App(), 'Push'), 'GraphPush');
