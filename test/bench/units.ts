import { runWorkload } from './workload.ts';

export async function* measure() {
  const full = await runWorkload({ changes: 1000 });
  yield {
    figure: 'write units per change, in a 1000-change callback',
    value: full.used.writeUnits / 1000,
    atMost: 1.5,
  };

  const { used } = await runWorkload({});
  const detail = `${used.writeUnits} write units and ${used.readUnits} read units`;
  yield { figure: 'AWS requests for a lone change to one device', value: used.requests, atMost: 16, detail };
}
