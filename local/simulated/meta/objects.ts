// Which of an object's fields a token may read.
import { asObject, type JsonObject } from '../../../shared/json.ts';
import { MetaRefusal, type TokenClaims, type World } from './world.ts';

/** All the permissions that Meta's guide to retrieving leads asks for on the Page. */
const LEAD_SCOPES = ['leads_retrieval', 'pages_manage_ads', 'pages_read_engagement'];
const LEAD = {
  created_time: '2026-01-01T12:00:00+0000',
  field_data: [
    { name: 'full_name', values: ['Orla Venn'] },
    { name: 'email', values: ['orla@example.com'] },
  ],
};

/** Meta does not say whether an object is missing or only out of reach. */
function unsupported(id: string): MetaRefusal {
  const message = `Unsupported get request. Object with ID '${id}' does not exist, cannot be loaded due to missing permissions, or does not support this operation`;
  return new MetaRefusal(100, message, 33);
}

/** `a{b,c}` asks for fields of the object `a`, which is given whole here. */
export function fieldsIn(text = ''): string[] {
  return text
    .replace(/\{.*?\}/g, '')
    .split(',')
    .filter(Boolean);
}

/** Without `instagram_basic`, Meta leaves a Page's Instagram account out and says nothing. */
export function linkedAccount(world: World, claims: TokenClaims, pageId: string): unknown {
  const mayRead = world.grantedTo(claims).includes('instagram_basic');
  return mayRead ? world.objects.get(pageId)?.instagram_business_account : undefined;
}

export function readObject(world: World, claims: TokenClaims, name: string, fields: string[]): JsonObject {
  const id = name === 'me' ? (claims.pageId ?? claims.userId) : name;
  const scopes = world.grantedTo(claims);
  // The samples' lead ids start with a 9.
  const object = world.objects.get(id) ?? (/^9\d+$/.test(id) ? LEAD : undefined);
  const isPage = [...world.users.values()].some(({ pages }) => pages.includes(id));
  if (!object && !isPage && name !== 'me') throw unsupported(id);
  if (isPage && !scopes.includes('pages_read_engagement')) {
    const message =
      "(#100) Object does not exist, cannot be loaded due to missing permission or reviewable feature, or does not support this operation. This endpoint requires the 'pages_read_engagement' permission";
    throw new MetaRefusal(100, message);
  }
  if (object && 'field_data' in object) {
    const mayRead = LEAD_SCOPES.every((scope) => scopes.includes(scope));
    const isOwn = (world.leadPages.get(id) ?? claims.pageId) === claims.pageId;
    if (!mayRead || !isOwn || !world.hasTask(claims, 'MANAGE_LEADS', 'ADVERTISE')) throw unsupported(id);
  }
  if (object && 'username' in object && !scopes.includes('instagram_basic')) throw unsupported(id);

  const linked = isPage ? { instagram_business_account: linkedAccount(world, claims, id) } : {};
  return pick({ ...asObject(object), ...linked, id }, fields);
}

export function pick(object: JsonObject, fields: string[]): JsonObject {
  const unknown = fields.find((field) => !Object.hasOwn(object, field));
  if (unknown) throw new MetaRefusal(100, `(#100) Tried accessing nonexisting field (${unknown})`);
  return fields.length > 0 ? Object.fromEntries([...fields, 'id'].map((field) => [field, object[field]])) : object;
}
