import { useEffect, useRef, useState } from 'preact/hooks';
import { problemsIn } from '../../../common/problems.ts';
import type { FieldProblem } from '../../../common/request.ts';
import type { Bodies, PreviewQuery, Reply } from '../../../common/schemas.ts';
import * as api from '../../api.ts';

const DELAY_MS = 250;

interface PreviewRequest extends PreviewQuery {
  rule: Bodies['rule'];
  /** What the editor itself has found wrong. It is reported together with what the API finds. */
  problems: FieldProblem[];
}

export interface Preview {
  /** The last one that worked. */
  made?: Reply<'preview'>;
  isOutdated: boolean;
}

/** Has the API render a rule once the typing pauses. That also checks the rule, so each answer reports its problems. */
export function usePreview(request: PreviewRequest, report: (problems: FieldProblem[]) => void): Preview {
  const [preview, setPreview] = useState<Preview>({ isOutdated: false });
  // The first preview does not wait for a pause.
  const delayMs = useRef(0);

  useEffect(() => {
    const { rule, problems, ...query } = request;
    let isWanted = true;
    const timer = setTimeout(async () => {
      try {
        const made = await api.rules.preview(query, rule);
        if (!isWanted) return;
        setPreview({ made, isOutdated: false });
        report(problems);
      } catch (error) {
        if (!isWanted) return;
        setPreview(({ made }) => ({ made, isOutdated: true }));
        report([...problems, ...problemsIn(error)]);
      }
    }, delayMs.current);
    delayMs.current = DELAY_MS;
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [JSON.stringify(request)]);

  return preview;
}
