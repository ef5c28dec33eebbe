// The commands of "graphpush devices" for a device that is a back end's webhook.

import type * as z from 'zod';
import type * as responses from '../../functions/api/schemas/responses.ts';
import { DEFAULT_OVERLAP_SECONDS, MAX_OVERLAP_SECONDS } from '../../shared/push/webhook.ts';
import { numberFrom, toUrl } from '../common/arguments.ts';
import { devicePath } from '../common/devices.ts';
import { commandLine, print, when } from '../common/output.ts';
import { connect, type TargetOptions, targeted } from '../common/target.ts';

const SHOWN_ONCE = 'Your back end verifies each request with it. It is not shown again.';

export const addWebhook = targeted('add-webhook')
  .description('register a back end of yours, which is then sent batches of changes, or change its URL')
  .argument('<id>', 'a name of your choice')
  .argument('<url>', 'where to post them', toUrl)
  .action(async (id: string, url: string, options: TargetOptions) => {
    const api = await connect(options);
    const device = await api.call<z.output<typeof responses.registered>>('PUT', devicePath(id), {
      channel: 'webhook',
      url,
    });
    const subscribe = commandLine('devices subscribe', [id, '*'], options.stack ? ['--stack', options.stack] : []);
    print(options, device, [
      `${id} is registered, at ${device.url}`,
      ...(device.secret
        ? [`Its secret is ${device.secret}`, SHOWN_ONCE, `To send it every topic: ${subscribe}`]
        : ['It keeps its secret.']),
      ...(device.notices ?? []),
    ]);
  });

export const rotateSecret = targeted('rotate-secret')
  .description('give a webhook a new secret')
  .argument('<id>')
  .option(
    '--overlap-seconds <number>',
    'how long the earlier secret signs too; 0 if it has leaked',
    numberFrom(0, MAX_OVERLAP_SECONDS),
    DEFAULT_OVERLAP_SECONDS,
  )
  .action(async (id: string, { overlapSeconds, ...options }: TargetOptions & { overlapSeconds: number }) => {
    const api = await connect(options);
    const rotated = await api.call<z.output<typeof responses.rotated>>('POST', `${devicePath(id)}/secret`, {
      overlapSeconds,
    });
    print(options, rotated, [
      `The new secret of ${id} is ${rotated.secret}`,
      SHOWN_ONCE,
      overlapSeconds > 0
        ? `The earlier one signs too until ${when(rotated.overlapEndsAt)}.`
        : 'The earlier one signs no more.',
    ]);
  });
