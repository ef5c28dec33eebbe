import { Aspects, Stack, Stage } from 'aws-cdk-lib';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { type CfnTopicPolicy, type ITopic, TopicPolicy } from 'aws-cdk-lib/aws-sns';
import type { Construct } from 'constructs';

/**
 * Keeps the alarms able to publish to the topic. SNS's default policy allows that, but any other policy replaces it,
 * such as one from `enforceSSL` or from a grant to a service. So CloudWatch is added to each `TopicPolicy` that the app
 * gives this topic, whether before or after this call. A topic without one is left alone, since its other publishers
 * may rely on the default.
 */
export function letAlarmsPublish(scope: Construct, { topicArn }: ITopic): void {
  Aspects.of(Stage.of(scope) ?? scope.node.root).add({
    visit(policy) {
      if (!(policy instanceof TopicPolicy && (policy.node.defaultChild as CfnTopicPolicy).topics.includes(topicArn)))
        return;
      policy.document.addStatements(
        new PolicyStatement({
          sid: `GraphPushAlarms${scope.node.addr}`,
          principals: [new ServicePrincipal('cloudwatch.amazonaws.com')],
          actions: ['sns:Publish'],
          resources: [topicArn],
          conditions: { StringEquals: { 'aws:SourceAccount': Stack.of(scope).account } },
        }),
      );
    },
  });
}
