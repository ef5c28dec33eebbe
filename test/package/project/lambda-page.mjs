// Asks the api function's bundle for paths, as a function URL would, and prints the status and media type of each.
const { handler } = await import('./node_modules/graphpush/dist/lambda/api/index.mjs');

for (const path of process.argv.slice(2)) {
  const requestContext = { domainName: '127.0.0.1', http: { method: 'GET', path } };
  const event = { version: '2.0', rawPath: path, rawQueryString: '', headers: { host: '127.0.0.1' }, requestContext };
  const { statusCode, headers } = await handler(event, { awsRequestId: 'test' });
  console.log(path, statusCode, headers['content-type']);
}
