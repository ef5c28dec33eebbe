import type { Clock } from '../../shared/messaging/clock.ts';
import { SECRET_VARIABLES } from '../../shared/settings/secrets.ts';
import { SETTING_VARIABLES } from '../../shared/settings/settings.ts';
import { UserError } from '../../shared/user-error.ts';
import type { DataFolder } from '../data-folder.ts';
import { SimulatedMeta } from './meta/meta.ts';
import { SIMULATED_APP_ID } from './meta/world.ts';
import { type Configuration, type PushServices, startPushServices } from './push-services.ts';

/**
 * The simulated push services and Meta, for whichever of them are not set up, with the settings and secrets that point
 * to them.
 */
export interface Surroundings extends Configuration {
  pushServices: PushServices;
  /** Missing if an app id is set, since the real Meta is then used. */
  meta?: SimulatedMeta;
}

export async function simulate(
  given: Configuration,
  url: string,
  clock: Clock,
  cleanup: AsyncDisposableStack,
  folder?: DataFolder,
): Promise<Surroundings> {
  const pushServices = await startPushServices(given, clock);
  cleanup.defer(pushServices.stop);
  const { secrets } = pushServices;
  const settings = { ...pushServices.settings, publicUrl: given.settings.publicUrl ?? url };
  if (secrets.meta.appId) return { pushServices, secrets, settings };
  for (const name of ['graphOrigin', 'instagramOrigin'] as const) {
    if (settings[name]) throw new UserError(`${SETTING_VARIABLES[name]} also needs ${SECRET_VARIABLES.appId}.`);
  }

  const meta = await new SimulatedMeta(secrets.meta.appSecrets?.[0] ?? '', settings.publicUrl, clock, folder).start();
  cleanup.defer(() => meta.stop());
  if (settings.loginConfigId) meta.loginConfigurations.set(settings.loginConfigId, settings.loginScopes);
  return {
    pushServices,
    meta,
    secrets: { ...secrets, meta: { ...secrets.meta, appId: SIMULATED_APP_ID } },
    settings: { ...settings, graphOrigin: meta.origin, instagramOrigin: meta.instagramOrigin },
  };
}
