import { createServer } from 'node:http';
import { WhatsAppAPI } from 'whatsapp-api-js/middleware/node-http';
import { listen } from '../../local/listen.ts';

/** A receiver that leaves all to a public library, whatsapp-api-js. `texts` has the messages that it has handled. */
export async function startWhatsAppBot(appSecret, webhookVerifyToken) {
  const texts = [];
  const library = new WhatsAppAPI({ token: 'unused', v: 'v27.0', appSecret, webhookVerifyToken });
  library.on.message = ({ message }) => void texts.push(message.text.body);
  const server = createServer(async (request, response) => {
    try {
      if (request.method === 'GET') response.end(library.handle_get(request));
      else response.writeHead(await library.handle_post(request)).end();
    } catch (status) {
      response.writeHead(status).end();
    }
  });
  return { url: `${await listen(server)}/webhook`, texts, stop: () => server.close().closeAllConnections() };
}
