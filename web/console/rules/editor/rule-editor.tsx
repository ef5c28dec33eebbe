import { useState } from 'preact/hooks';
import { readLocale } from '../../../../shared/input/locale.ts';
import { cleanOf, isClean } from '../../../../shared/input/reading.ts';
import { doubtAbout, readPattern } from '../../../../shared/input/topic.ts';
import { goAfter } from '../../../common/address.ts';
import { TextField } from '../../../common/fields.tsx';
import { Form, Submit } from '../../../common/form.tsx';
import type { Reply } from '../../../common/schemas.ts';
import { useForm } from '../../../common/use-form.ts';
import { Card, Warning } from '../../widgets/layout.tsx';
import type { Settings } from '../describe.ts';
import { AppFields } from './app-fields.tsx';
import { draftProblems, valueProblems } from './check.ts';
import { draftOf, ruleOf } from './draft.ts';
import { fieldInDraft, labelsOf } from './labels.ts';
import { PreviewCard, ProductChoice } from './preview-card.tsx';
import { saveRule, warningsOf } from './save.ts';
import { TextFields } from './text-fields.tsx';
import { TimingFields } from './timing-fields.tsx';
import { useKeptDraft } from './use-kept-draft.ts';
import { usePreview } from './use-preview.ts';

interface RuleEditorProps {
  pattern: string;
  /** The rule to edit. A new rule has none. */
  stored?: Reply<'rule'>;
  /** What a new rule starts as a copy of. */
  model?: Reply<'rule'>;
  /** All rules, for warning of what this one does to the others. */
  rules: Reply<'rule'>[];
  settings: Settings;
}

export function RuleEditor({ stored, model, rules, settings, ...given }: RuleEditorProps) {
  const [opened] = useState(stored);
  const { draft, bind, isRestored, discard, forget } = useKeptDraft(draftOf(given.pattern, opened ?? model ?? {}));
  const [editedTemplate, setEditedTemplate] = useState(0);
  const [product, setProduct] = useState('page:*');
  const pattern = cleanOf(readPattern(draft.pattern));
  const isForAll = pattern === '*';
  const rule = ruleOf(draft, opened);
  const isMistyped = opened !== undefined && !isClean(opened.pattern, readPattern);

  async function save(): Promise<string | undefined> {
    if (!pattern || !(await saveRule({ ...rule, pattern }, opened))) return undefined;
    forget();
    return '/rules';
  }

  const form = useForm({
    labels: labelsOf(draft),
    fieldOf: (field, message) => fieldInDraft(draft, field, message),
    check: () => draftProblems(draft),
    submit: () => goAfter(save),
  });
  const locale = cleanOf(readLocale(draft.templates[editedTemplate]?.locale ?? ''));
  const preview = usePreview(
    { rule, pattern: isForAll ? product : pattern, locale, problems: valueProblems(draft) },
    form.report,
  );
  const warnings = pattern ? warningsOf({ ...rule, pattern }, opened, rules) : [];

  return (
    <Form state={form}>
      {isRestored && (
        <div class="row">
          <p role="status">These fields have edits that you have not saved.</p>
          <button type="button" onClick={discard}>
            Discard them
          </button>
        </div>
      )}
      <div class="editor">
        <div class="stack">
          {(!opened || isMistyped) && (
            <Card title="Topics">
              {model && (
                <small>
                  It starts as a copy of the rule for {model.pattern}, whose place it will take for this topic.
                </small>
              )}
              {isMistyped && (
                <Warning>
                  This pattern is mistyped, so it never matches. Saving moves the rule to the clean one.
                </Warning>
              )}
              <TextField
                {...bind('pattern')}
                placeholder="page:*"
                hint={(pattern && doubtAbout(pattern)) || 'One topic (page:123), an object (page:*) or all (*)'}
                required
              />
            </Card>
          )}
          <TimingFields bind={bind} settings={settings} />
          <TextFields bind={bind} onEnterTemplate={setEditedTemplate} />
        </div>
        <div class="preview stack">
          {warnings.map((warning) => (
            <Warning key={warning}>{warning}</Warning>
          ))}
          <PreviewCard {...preview}>{isForAll && <ProductChoice value={product} onChange={setProduct} />}</PreviewCard>
        </div>
        <div class="stack">
          <AppFields bind={bind} />
          <div class="row">
            <Submit>Save</Submit>
          </div>
        </div>
      </div>
    </Form>
  );
}
