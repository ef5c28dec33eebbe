// Words for a Facebook user's profile, and for the permissions that they give the app.
import { asObject } from '../json.ts';
import { terms } from './formats.ts';
import type { Product } from './wording.ts';

const VALUE = '{value,value.name,value.message,value.*.name,value.*.employer.name,value.*.school.name|plain}';

export const USER: Product = {
  read: (_field, value) => ({ key: 'profile', facts: { ...asObject(value), value } }),
  wordings: {
    profile: [
      { when: { field: 'likes', verb: 'add' }, say: 'The user liked a Facebook Page' },
      { when: { field: 'likes', verb: 'remove' }, say: 'The user no longer likes a Facebook Page' },
      { when: { verb: 'add' }, say: 'The user added {field|item} to their profile', quote: VALUE },
      { when: { verb: 'remove' }, say: 'The user removed {field|item} from their profile', quote: VALUE },
      { when: { field: ['feed', 'status'] }, say: "The user's timeline changed", quote: VALUE },
      { say: "The user's {field|words} changed", quote: VALUE },
    ],
  },
  formats: {
    item: terms({
      hometown: 'a home town',
      location: 'the town where they live',
      movies: 'a film that they like',
      television: 'a TV show that they like',
      books: 'a book that they like',
      music: 'music that they like',
      friends: 'a friend',
      photos: 'a photo',
      videos: 'a video',
      feed: 'a post',
      status: 'a post',
    }),
  },
};

export const PERMISSIONS: Product = {
  read: (_field, value) => ({ key: 'permission', facts: asObject(value) }),
  wordings: {
    permission: [
      {
        when: { field: 'connected', verb: ['granted', 'connected'] },
        kind: 'permission',
        say: 'The user connected the app',
      },
      {
        when: { field: 'connected', verb: ['revoked', 'disconnected'] },
        kind: 'permission',
        say: 'The user removed the app',
      },
      { kind: 'permission', say: 'The user {verb|words} the permission {field}' },
      { kind: 'permission', say: 'The permission[ {field}] changed' },
    ],
  },
};
