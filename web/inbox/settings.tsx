import type { Client, Me } from '../../client/index.ts';
import { Action } from '../common/action.tsx';
import { SubjectForm } from '../common/subject-form.tsx';
import { refresh } from '../common/use-live.ts';
import { localZone } from '../pairing/pair.ts';
import { Back, Bar } from './pieces.tsx';

export function Settings({ client, me, signOut }: { client: Client; me: Me; signOut(): Promise<void> }) {
  async function askToSignOut(): Promise<void> {
    if (confirm('Sign out? You will need a new link to sign in again.')) await signOut();
  }

  return (
    <>
      <Bar>
        <Back />
        <h1>Settings</h1>
      </Bar>
      <section class="panel stack">
        <h2>Notifications on all your devices</h2>
        <SubjectForm
          preferences={me}
          localZone={localZone()}
          save={(changes) => client.updateMe(changes).finally(refresh)}
        />
      </section>
      <section class="panel stack">
        <h2>This device</h2>
        <Action text="Sign out" run={askToSignOut} />
      </section>
    </>
  );
}
