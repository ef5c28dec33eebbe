const HOSTS = new Set([
  'fcm.googleapis.com',
  'android.googleapis.com',
  'jmt17.google.com',
  'updates.push.services.mozilla.com',
]);
const DOMAINS = ['.notify.windows.com', '.push.apple.com'];

/** Parses an HTTP or HTTPS URL that has no user name or password. */
export function parseWebUrl(text: string): URL | undefined {
  const url = URL.parse(text);
  return url && !url.username && !url.password && /^https?:$/.test(url.protocol) ? url : undefined;
}

/**
 * Parses an endpoint, if it is at a known browser's push service or at one of the extra origins. Any other is refused,
 * since whoever registers a device chooses the URL that the deliver function posts to.
 */
export function allowedEndpoint(endpoint: string, extraOrigins: string[]): URL | undefined {
  const url = parseWebUrl(endpoint);
  if (!url) return undefined;
  if (extraOrigins.includes(url.origin)) return url;
  const known = HOSTS.has(url.hostname) || DOMAINS.some((domain) => url.hostname.endsWith(domain));
  return known && url.protocol === 'https:' && url.port === '' ? url : undefined;
}
