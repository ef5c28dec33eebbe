import { Checkbox, SelectField, TextArea, TextField } from '../../../common/fields.tsx';
import type { Bind } from '../../../common/use-draft.ts';
import { Card } from '../../widgets/layout.tsx';
import type { Draft } from './draft.ts';
import { Rows } from './rows.tsx';

const LEVELS: Record<Draft['apns.interruptionLevel'], string> = {
  '': 'Not set',
  passive: 'Passive',
  active: 'Active',
  'time-sensitive': 'Time-sensitive',
  critical: 'Critical',
};

/** The fields for native apps: the sound, Android's and Apple's options, and custom data. */
export function AppFields({ bind }: { bind: Bind<Draft> }) {
  return (
    <Card title="For your own app">
      <div class="row">
        <TextField {...bind('sound')} placeholder="default" />
        <TextField {...bind('android.channelId')} />
      </div>
      <div class="row">
        <TextField {...bind('apns.category')} />
        <SelectField {...bind('apns.interruptionLevel')} choices={LEVELS} />
      </div>
      <Checkbox {...bind('silent')} />
      <Checkbox {...bind('android.dataOnly')} />
      <Checkbox {...bind('apns.mutableContent')} />
      <Rows {...bind('data')} blank={{ name: '', value: '' }} add="Add custom data">
        {(bindRow) => (
          <>
            <TextField {...bindRow('name')} placeholder="comment" />
            <TextArea {...bindRow('value')} rows={1} placeholder="{{ latest[0].ref.commentId }}" />
          </>
        )}
      </Rows>
    </Card>
  );
}
