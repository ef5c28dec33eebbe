const HOSTS = new Set([
  'fcm.googleapis.com',
  'android.googleapis.com',
  'jmt17.google.com',
  'updates.push.services.mozilla.com',
]);
const DOMAINS = ['.notify.windows.com', '.push.apple.com'];

/** The endpoint, if it is a browser's push service or one of the extra origins. Anyone could supply any other. */
export function allowedEndpoint(endpoint: string, extraOrigins: string[]): URL | undefined {
  const url = URL.parse(endpoint);
  if (!url || url.username || url.password || !/^https?:$/.test(url.protocol)) return undefined;
  if (extraOrigins.includes(url.origin)) return url;
  const known = HOSTS.has(url.hostname) || DOMAINS.some((domain) => url.hostname.endsWith(domain));
  return known && url.protocol === 'https:' && url.port === '' ? url : undefined;
}
