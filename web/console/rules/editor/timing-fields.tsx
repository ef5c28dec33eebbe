import { Checkbox, TextField } from '../../../common/fields.tsx';
import type { Bind } from '../../../common/use-draft.ts';
import { Card } from '../../widgets/layout.tsx';
import type { Settings } from '../describe.ts';
import type { Draft } from './draft.ts';

export function TimingFields({ bind, settings }: { bind: Bind<Draft>; settings: Settings }) {
  return (
    <Card title="When">
      <div class="row">
        <TextField {...bind('windowSeconds')} placeholder={settings.windowSeconds} />
        <TextField {...bind('maxWindowSeconds')} />
      </div>
      <div class="row">
        <TextField {...bind('maxChanges')} placeholder={settings.maxChanges} hint="Changes in a batch" />
        <TextField {...bind('urgentKinds')} hint="Such as lead, call" />
      </div>
      <Checkbox {...bind('firstAtOnce')} />
    </Card>
  );
}
