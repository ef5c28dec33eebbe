import { DEFAULT_TTL_SECONDS } from '../../../../shared/rules/rule.ts';
import { Checkbox, SelectField, TextArea, TextField } from '../../../common/fields.tsx';
import type { Bind } from '../../../common/use-draft.ts';
import { Card } from '../../widgets/layout.tsx';
import type { Draft } from './draft.ts';
import { Rows } from './rows.tsx';

/** The fields for what a push says. `onEnterTemplate` is told which template is being edited. */
export function TextFields({ bind, onEnterTemplate }: { bind: Bind<Draft>; onEnterTemplate(at: number): void }) {
  return (
    <Card title="What">
      <small>
        Templates are Liquid, with count, counts.comment, name, latest[0].from, latest[0].summary and latest[0].ref.url.
      </small>
      <Rows
        {...bind('templates')}
        blank={{ locale: '', title: '', body: '' }}
        add="Add a locale"
        onEnter={onEnterTemplate}
      >
        {(bindRow) => (
          <>
            <TextField {...bindRow('locale')} placeholder="de" />
            <TextArea {...bindRow('title')} placeholder="{{ default.title }}" />
            <TextArea {...bindRow('body')} placeholder="{{ default.body }}" />
          </>
        )}
      </Rows>
      <TextArea {...bind('link')} rows={1} />
      <div class="row">
        <SelectField {...bind('priority')} choices={{ high: 'High', normal: 'Normal' }} />
        <TextField {...bind('ttlSeconds')} placeholder={DEFAULT_TTL_SECONDS} />
      </div>
      <Checkbox {...bind('private')} />
    </Card>
  );
}
