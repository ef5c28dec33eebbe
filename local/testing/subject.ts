import { type Client, createClient, type InboxItem, type Unread } from '../../client/index.ts';
import type { ApiClient } from '../api-client.ts';
import type { DeviceOptions, TestDevice } from './device.ts';

/** A person in a test pipeline, with an inbox. */
export class TestSubject {
  readonly id: string;
  /** What the person's app would use: `graphpush/client`, with tokens that open their inbox. */
  readonly client: Client;
  readonly #api: ApiClient;
  readonly #path: string;
  readonly #addDevice: (options: DeviceOptions) => Promise<TestDevice>;

  /** @internal */
  constructor(id: string, url: string, api: ApiClient, addDevice: (options: DeviceOptions) => Promise<TestDevice>) {
    this.id = id;
    this.client = createClient({ url, getToken: () => this.token() });
    this.#api = api;
    this.#path = `/subjects/${encodeURIComponent(id)}`;
    this.#addDevice = addDevice;
  }

  /** A new device token that opens the inbox. */
  async token(): Promise<string> {
    const body = { subject: this.id, inbox: true };
    return (await this.#api.call<{ deviceToken: string }>('POST', '/device-tokens', body)).deviceToken;
  }

  /** Adds a simulated device, which hears all the subject's topics. */
  addDevice(options: DeviceOptions = {}): Promise<TestDevice> {
    return this.#addDevice({ ...options, subject: this.id });
  }

  /** Every item of the inbox, the latest to arrive first. */
  inbox(topic?: string): Promise<InboxItem[]> {
    return Array.fromAsync(this.client.inboxItems({ topic }));
  }

  unread(): Promise<Unread> {
    return this.client.unread();
  }

  /** Marks everything as read, or one topic, or one topic up to a change. */
  markRead(...what: Parameters<Client['markRead']>): Promise<Unread> {
    return this.client.markRead(...what);
  }

  async setTopics(topics: string[]): Promise<void> {
    await this.#api.call('PUT', this.#path, { topics });
  }

  async delete(): Promise<void> {
    await this.#api.call('DELETE', this.#path);
  }
}
