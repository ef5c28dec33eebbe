import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import { UserError } from '../shared/user-error.ts';

export const LOOPBACK = '127.0.0.1';

/** Listens on loopback, by default on a free port. Returns the server's origin. */
export async function listen(server: Server, port = 0): Promise<string> {
  try {
    await once(server.listen(port, LOOPBACK), 'listening');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EADDRINUSE') {
      throw new UserError(`Port ${port} is in use. Stop what is using it, or choose another with --port.`);
    }
    if (code === 'EACCES') throw new UserError(`You may not listen on port ${port}. Choose another with --port.`);
    throw error;
  }
  return `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`;
}
