// Whoever registers a webhook chooses where the deliver function posts to, so only the public internet is allowed.
import dns from 'node:dns';
import { BlockList, isIP, type LookupFunction } from 'node:net';

/** The code of the error with which `publicLookup` refuses a name. */
export const NOT_PUBLIC = 'ADDRESS_NOT_PUBLIC';

function listOf(family: 'ipv4' | 'ipv6', ranges: string[]): BlockList {
  const list = new BlockList();
  for (const [address = '', bits] of ranges.map((range) => range.split('/')))
    list.addSubnet(address, Number(bits), family);
  return list;
}

/** IANA's special-purpose ranges, with multicast and the reserved rest. */
const SPECIAL_V4 = listOf('ipv4', [
  '0.0.0.0/8',
  '10.0.0.0/8',
  '100.64.0.0/10',
  '127.0.0.0/8',
  '169.254.0.0/16',
  '172.16.0.0/12',
  '192.0.0.0/24',
  '192.0.2.0/24',
  '192.88.99.0/24',
  '192.168.0.0/16',
  '198.18.0.0/15',
  '198.51.100.0/24',
  '203.0.113.0/24',
  '224.0.0.0/3',
]);
/** All public IPv6 addresses are in this range. Loopback, local and mapped IPv4 addresses are not. */
const GLOBAL_V6 = listOf('ipv6', ['2000::/3']);
/** Within that range: tunnels, which can lead to any IPv4 address, and addresses for examples. */
const SPECIAL_V6 = listOf('ipv6', ['2001::/23', '2001:db8::/32', '2002::/16', '3fff::/20']);

export function isPublicAddress(address: string): boolean {
  if (isIP(address) === 4) return !SPECIAL_V4.check(address);
  return GLOBAL_V6.check(address, 'ipv6') && !SPECIAL_V6.check(address, 'ipv6');
}

/** Whether a URL's host can be public, going by its spelling alone. Node asks no resolver about an address. */
export function mayBePublic({ hostname }: URL): boolean {
  const host = hostname.replace(/^\[|\]$/g, '');
  return isIP(host) ? isPublicAddress(host) : !/(^|\.)localhost\.?$/.test(host);
}

/**
 * A socket's resolver, which refuses a name unless all its addresses are public. The socket connects to the very
 * addresses that were checked, so a name cannot change its answer in between.
 */
export const publicLookup: LookupFunction = (hostname, options, callback) => {
  dns.lookup(hostname, { ...options, all: true }, (error, addresses) => {
    const [first] = addresses ?? [];
    if (error || !first) return callback(error ?? new Error('The name has no address'), []);
    if (!addresses.every(({ address }) => isPublicAddress(address)))
      return callback(Object.assign(new Error('The address is not public'), { code: NOT_PUBLIC }), []);
    return options.all ? callback(null, addresses) : callback(null, first.address, first.family);
  });
};

/** Whether a name leads to an address that is not public. One that gives no answer in time does not. */
export function resolvesToPrivate(hostname: string, timeoutMs: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, timeoutMs, false);
    publicLookup(hostname, { all: true }, (error) => {
      clearTimeout(timer);
      resolve(error?.code === NOT_PUBLIC);
    });
  });
}
