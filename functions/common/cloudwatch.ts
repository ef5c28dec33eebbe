import { Logger } from '@aws-lambda-powertools/logger';
import { Metrics, MetricUnit } from '@aws-lambda-powertools/metrics';
import { METRICS_NAMESPACE, type Telemetry } from '../../shared/telemetry.ts';

/** JSON log lines, and metrics embedded in the log, with the stack's name as their `service`. */
export function cloudWatch(serviceName: string): Telemetry & { setRequestId(id: string): void } {
  const logger = new Logger({ serviceName });
  const metrics = new Metrics({ serviceName, namespace: METRICS_NAMESPACE });
  return {
    info: (message, fields = {}) => logger.info(message, fields),
    warn: (message, fields = {}) => logger.warn(message, fields),
    error: (message, fields = {}) => logger.error(message, fields),
    metric(name, value, dimensions = {}) {
      for (const [dimension, text] of Object.entries(dimensions)) metrics.addDimension(dimension, text);
      metrics.addMetric(name, name === 'PushDelay' ? MetricUnit.Milliseconds : MetricUnit.Count, value);
      metrics.publishStoredMetrics();
    },
    setRequestId: (requestId) => logger.appendKeys({ requestId }),
  };
}
