import type { Address } from '../../common/address.ts';
import type { Reply } from '../../common/schemas.ts';
import { ChangesPage } from '../changes/changes-page.tsx';
import { BatchTracePage, CallbackTracePage, ChangeTracePage } from '../changes/trace-pages.tsx';
import { DevicePage } from '../devices/device-page.tsx';
import { DevicesPage } from '../devices/devices-page.tsx';
import { QueuesPage } from '../queues/queues-page.tsx';
import { UnreadablePage } from '../queues/unreadable-page.tsx';
import { NewRulePage, RulePage } from '../rules/rule-page.tsx';
import { RulesPage } from '../rules/rules-page.tsx';
import { SearchPage } from '../search/search-page.tsx';
import { SubjectPage } from '../subjects/subject-page.tsx';
import { SubjectsPage } from '../subjects/subjects-page.tsx';
import { TopicPage } from '../topics/topic-page.tsx';
import { TopicsPage } from '../topics/topics-page.tsx';

/** The page that an address names. */
export function PageAt({ section, id, settings }: Address & Pick<Reply<'status'>, 'settings'>) {
  switch (section) {
    case 'changes':
      return id ? <ChangeTracePage id={id} /> : <ChangesPage />;
    case 'batches':
      return id ? <BatchTracePage id={id} /> : <ChangesPage />;
    case 'callbacks':
      return id ? <CallbackTracePage id={id} /> : <ChangesPage />;
    case 'devices':
      return id ? <DevicePage id={id} /> : <DevicesPage />;
    case 'subjects':
      return id ? <SubjectPage id={id} /> : <SubjectsPage />;
    case 'rules':
      if (id === 'new') return <NewRulePage pattern="" settings={settings} />;
      return id ? <RulePage pattern={id} settings={settings} /> : <RulesPage settings={settings} />;
    case 'new-rule':
      return <NewRulePage pattern={id} settings={settings} />;
    case 'queues':
    case 'unreadable':
      return id ? <UnreadablePage id={id} /> : <QueuesPage />;
    case 'search':
      return id ? <SearchPage query={id} /> : <TopicsPage />;
    case 'topics':
      return id ? <TopicPage topic={id} settings={settings} /> : <TopicsPage />;
    default:
      return <TopicsPage />;
  }
}
