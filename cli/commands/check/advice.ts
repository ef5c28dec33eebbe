import { SECRET_VARIABLES } from '../../../shared/settings/secrets.ts';
import { type Answer, gist } from '../../common/answer.ts';
import type { Finding } from '../../common/findings.ts';

const SECRET = `Check that ${SECRET_VARIABLES.appSecrets} is the secret that the receiver has.`;
export const WHOLE_URL = 'Give the whole callback URL, with its path.';

/** What a status says by itself, whatever was sent. */
function causeOf(answer: Answer): string | undefined {
  const { status, location, body } = answer;
  if (status > 200 && status < 300) return 'Answer exactly 200: Meta retries anything else.';
  if (status >= 300 && status < 400)
    return `Meta follows no redirect. Use ${location ?? 'the final address'} as the callback URL, or take the route out of the redirect.`;
  if (status === 419 || (status >= 400 && status < 500 && /csrf|xsrf|forgery|authenticity.?token/i.test(body)))
    return "The framework's CSRF protection refused it. Exempt this route, since the signature protects it.";
  if (status === 415) return 'Accept the content type application/json.';
  if (status === 429) return "Exempt this route from rate limits, since Meta's callbacks come in bursts.";
  if (status >= 502 && status <= 504)
    return 'A proxy or tunnel could not reach the receiver, or the receiver is not ready. Is it running?';
  return undefined;
}

/** Why a correctly signed, ordinary callback may have been refused. */
export function whyRefused({ status }: Answer): string {
  if (status === 403) return `${SECRET} If it is, exempt this route from CSRF protection, logins and firewalls.`;
  if (status === 404 || status === 405) return WHOLE_URL;
  if (status >= 500)
    return `The receiver failed, and its log has the cause. Some also fail on a wrong signature. ${SECRET}`;
  return `${SECRET} If it is, hash the bytes as they came, and not JSON that you have written again.`;
}

/** A finding that shows the response. */
export function showing(status: Finding['status'], answer: Answer, fix: string, what = ''): Finding {
  const said = gist(answer);
  return {
    status,
    detail: `answered ${answer.status}${what}${said ? `: ${said}` : ''}`,
    fix,
    response: { status: answer.status, body: answer.body.slice(0, 2000), location: answer.location },
  };
}

/** A problem with an answer, with the advice that its status calls for, or else with `fix`. */
export const wrong = (answer: Answer, fix: string, what?: string): Finding =>
  showing('problem', answer, causeOf(answer) ?? fix, what);
