import { useRef, useState } from 'preact/hooks';
import { type Labels, placeOf, problemsIn, wordingOf } from './problems.ts';
import type { FieldProblem } from './request.ts';

export interface FormOptions {
  labels?: Labels;
  /** The form's name for a field of the API, where the two differ. */
  fieldOf?(field: string, message: string): string;
  /** What the page itself can tell is wrong. It holds a submission back, and from then on is checked at every edit. */
  check?(): FieldProblem[];
  /** Does the form's work. What it throws is shown. */
  submit(): Promise<unknown>;
}

export interface FormState {
  labels: Labels;
  stage: 'editing' | 'busy' | 'done';
  /** The messages to show at a field, or without a name those that belong to no field. */
  messagesAt(name?: string): string[];
  /** Replaces the problems that the API has reported. */
  report(problems: FieldProblem[]): void;
  /** Forgets what the API has said of a field, since it no longer holds the value that was refused. */
  edited(name: string): void;
  /** Resolves to whether it went through. */
  submit(): Promise<boolean>;
}

/** The state of a form that submits once at a time, and shows each problem at its field until that is mended. */
export function useForm({ labels = {}, fieldOf = (field) => field, check = () => [], submit }: FormOptions): FormState {
  const [reported, setReported] = useState<FieldProblem[]>([]);
  const [isChecking, setChecking] = useState(false);
  const [stage, setStage] = useState<FormState['stage']>('editing');
  const isBusy = useRef(false);
  const problems = isChecking ? [...check(), ...reported] : reported;

  function report(refused: FieldProblem[]): void {
    setReported(refused.map(({ field, message }) => ({ field: fieldOf(field, message), message })));
  }

  return {
    labels,
    stage,
    report,
    messagesAt(name) {
      const here = problems.filter((problem) => placeOf(problem, labels) === name);
      return [...new Set(here.map((problem) => wordingOf(problem, labels)))];
    },
    edited(name) {
      setReported((before) => before.filter((problem) => (placeOf(problem, labels) ?? name) !== name));
      setStage((before) => (before === 'done' ? 'editing' : before));
    },
    async submit() {
      if (isBusy.current) return false;
      const isWrong = check().length > 0;
      setChecking(isWrong);
      if (isWrong) return false;
      isBusy.current = true;
      setStage('busy');
      report([]);
      try {
        await submit();
        setStage('done');
        return true;
      } catch (error) {
        report(problemsIn(error));
        setStage('editing');
        return false;
      } finally {
        isBusy.current = false;
      }
    },
  };
}
