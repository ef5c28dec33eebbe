// What people entered in a form: a WhatsApp Flow, an ad's questions, or a request for their details.
import { asText } from '../json.ts';
import { date, SECRET } from './formats.ts';

const MAX_ANSWERS = 12;
const ID_NAME = /(^|_)(id|ID)$|[a-z]Id$/;
/** JSON, a number too long for a phone's, or a long run of letters and digits that is no address. */
const NOT_AN_ANSWER = /^\s*[[{]|^\d{16,}$|^(?=.*\d)[A-Za-z\d.=+/|-]{24,}$/;
/** Answers such as these mean nothing alone, so they are shown with their question. */
const NEEDS_QUESTION = /^(yes|no|\d{1,4})$/i;

/**
 * Lists a form's answers in one line. A form also holds values that are meant for its own program, and those are left
 * out.
 */
export function listAnswers(pairs: [question: unknown, answer: unknown][]): string | undefined {
  const shown = pairs.flatMap(([name, answer]) => {
    const key = asText(name) ?? '';
    if (SECRET.test(key) || ID_NAME.test(key)) return [];
    // Meta's form builder numbers its screens and questions.
    const question = key.replace(/^screen_\d+_|_\d+$|[?:]$/g, '').replaceAll('_', ' ');
    const choices = [answer].flat().flatMap((choice) => toAnswer(choice) ?? []);
    return choices.map((choice) => (question && NEEDS_QUESTION.test(choice) ? `${question}: ${choice}` : choice));
  });
  return shown.slice(0, MAX_ANSWERS).join(', ') || undefined;
}

function toAnswer(value: unknown): string | undefined {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  const text = asText(value);
  if (text === undefined || NOT_AN_ANSWER.test(text)) return undefined;
  // A date picker gives a whole hour in milliseconds, and a list gives the choice after its number.
  if (/^\d{8}00000$/.test(text)) return date(text);
  return /^\d+_/.test(text) ? text.replace(/^\d+_/, '').replaceAll('_', ' ') : text;
}
