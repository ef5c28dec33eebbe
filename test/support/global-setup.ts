import { bundleFunctions } from '../../scripts/bundle.ts';
import { synth } from './synth.ts';

export default async function setup({ provide }) {
  await bundleFunctions();
  provide('template', synth());
}
