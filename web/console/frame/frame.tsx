import { useAddress } from '../../common/address.ts';
import type { Reply } from '../../common/schemas.ts';
import { Icon } from '../../common/single-page.tsx';
import { TestEventForm } from '../changes/test-event-form.tsx';
import { SimulatedPanel } from '../devices/simulated-panel.tsx';
import { SearchBox } from '../search/search-box.tsx';
import { signOut } from '../session.ts';
import { DialogButton } from '../widgets/dialog-button.tsx';
import { PageAt } from './pages.tsx';

const SECTIONS = {
  topics: 'Topics',
  changes: 'Changes',
  subjects: 'Subjects',
  devices: 'Devices',
  rules: 'Rules',
  queues: 'Queues',
};

/** The sections that have no link of their own in the bar, each with the one that it belongs to. */
const PARENTS: Record<string, string> = {
  batches: 'changes',
  callbacks: 'changes',
  'new-rule': 'rules',
  unreadable: 'queues',
};

/** What is around every page: the bar, and locally the simulated devices. */
export function Frame({ status }: { status: Reply<'status'> }) {
  const { section, id } = useAddress('topics');
  return (
    <>
      <header class="bar">
        <div class="brand">
          <Icon size={24} />
          graphpush
        </div>
        <nav>
          {Object.entries(SECTIONS).map(([name, text]) => (
            <a key={name} href={`#/${name}`} aria-current={name === (PARENTS[section] ?? section) ? 'page' : undefined}>
              {text}
            </a>
          ))}
        </nav>
        <SearchBox shown={section === 'search' ? id : ''} />
        <div class="row">
          <DialogButton text="Test event" title="Send a test event" primary keepsDraft>
            {(close) => <TestEventForm status={status} close={close} />}
          </DialogButton>
          <button type="button" onClick={signOut}>
            Sign out
          </button>
        </div>
      </header>
      <div class="columns">
        <main key={`${section}/${id}`} class="stack">
          <PageAt section={section} id={id} settings={status.settings} />
        </main>
        {status.simulated.length > 0 && <SimulatedPanel />}
      </div>
    </>
  );
}
