import { GraphPush } from '../../infra/index.ts';
import { synth } from './synth.ts';

/** The construct needs the bundles, and the examples import the built package. */
export default async function setup({ provide }) {
  await import('../../scripts/build.ts');
  provide('template', synth());
  provide(
    'streamTemplate',
    synth((stack) => new GraphPush(stack, 'GraphPush', { stream: true })),
  );
  const relayUrls = ['https://one.example.com/', 'https://two.example.com/'];
  provide(
    'fullTemplate',
    synth((stack) => new GraphPush(stack, 'GraphPush', { stream: true, webhookQueue: true, relayUrls })),
  );
}
