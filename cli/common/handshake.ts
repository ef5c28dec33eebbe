import { randomInt } from 'node:crypto';
import { reach } from '../../local/reach.ts';
import { type Answer, answerTo, withoutSecrets } from './answer.ts';

/** Makes Meta's handshake with this token, and says whether the receiver echoed the challenge. */
export async function echoesChallenge(url: string, verifyToken: string): Promise<Answer & { echoed: boolean }> {
  const address = new URL(url);
  const challenge = String(randomInt(1e8, 1e9));
  const params = { 'hub.mode': 'subscribe', 'hub.challenge': challenge, 'hub.verify_token': verifyToken };
  for (const [name, value] of Object.entries(params)) address.searchParams.set(name, value);
  // The token is taken out only afterwards, since a short one can be part of the challenge.
  const answer = await answerTo(() => reach(address.href), []);
  const echoed = answer.status === 200 && answer.body === challenge;
  return { ...answer, body: withoutSecrets(answer.body, [verifyToken]), echoed };
}
