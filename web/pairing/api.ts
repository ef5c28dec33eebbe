// The routes that the pairing page calls. The link's code is all the proof that they need.
import { request } from '../common/request.ts';
import type { Bodies, Reply } from '../common/schemas.ts';

export async function checkCode(body: Bodies['code']): Promise<Reply<'pairing'>> {
  return (await request('POST', '/pairings/check', { body })).json();
}

export async function redeemCode(body: Bodies['redemption']): Promise<Reply<'paired'>> {
  return (await request('POST', '/pairings/redeem', { body })).json();
}
