import { describe, expect, test, vi } from 'vitest';
import {
  Bundle,
  Handler,
  IllegalStateError,
  Looper,
  Message,
  Messenger,
  ParcelError,
} from '../../shared/messaging/index.ts';

const looper = new Looper();
const handler = new Handler(looper);
const task = () => {};
const fieldsOf = (msg) => [msg.getTarget(), msg.getCallback(), msg.what, msg.arg1, msg.arg2, msg.obj];

function filled() {
  const msg = Message.obtain(handler, 1, 2, 3, { id: 4 });
  Object.assign(msg, { replyTo: new Messenger(handler), sendingUid: 5 });
  msg.getData().putStringArray('tags', ['a']);
  msg.setAsynchronous(true);
  return msg;
}

describe('Message', () => {
  test('has every form of obtain', () => {
    expect(
      [
        [],
        [handler],
        [handler, task],
        [handler, 1],
        [handler, 1, 'o'],
        [handler, 1, 2, 3],
        [handler, 1, 2, 3, 'o'],
      ].map((args) => fieldsOf(Message.obtain(...args))),
    ).toEqual([
      [null, null, 0, 0, 0, null],
      [handler, null, 0, 0, 0, null],
      [handler, task, 0, 0, 0, null],
      [handler, null, 1, 0, 0, null],
      [handler, null, 1, 0, 0, 'o'],
      [handler, null, 1, 2, 3, null],
      [handler, null, 1, 2, 3, 'o'],
    ]);
  });

  test('obtain copies the target but not the asynchronous flag; copyFrom the other way round', () => {
    const original = filled();
    const obtained = Message.obtain(original);
    const copied = Message.obtain();
    copied.copyFrom(original);
    expect([obtained.getTarget(), obtained.isAsynchronous(), copied.getTarget(), copied.isAsynchronous()]).toEqual([
      handler,
      false,
      null,
      true,
    ]);
    for (const copy of [obtained, copied]) {
      expect(copy).toMatchObject({ what: 1, arg1: 2, arg2: 3, sendingUid: 5, replyTo: original.replyTo });
      expect(copy.obj).toBe(original.obj);
      expect(copy.getData()).not.toBe(original.getData());
      expect(copy.getData().get('tags')).toBe(original.getData().get('tags'));
    }
    copied.copyFrom(Message.obtain());
    expect(copied.peekData()).toBeNull();
  });

  test('the pool holds 50 wiped messages, last in first out, and they are in use there', () => {
    const messages = Array.from({ length: 120 }, filled).slice(-60);
    for (const msg of messages) msg.recycle();
    expect(() => messages[0].recycle()).toThrow(IllegalStateError);
    const again = Array.from({ length: 60 }, () => Message.obtain());
    expect(again.map((msg) => messages.indexOf(msg))).toEqual([
      ...Array.from({ length: 50 }, (_, n) => 49 - n),
      ...Array(10).fill(-1),
    ]);
    const [first] = again;
    expect([...fieldsOf(first), first.replyTo, first.sendingUid, first.peekData(), first.isAsynchronous()]).toEqual([
      null,
      null,
      0,
      0,
      0,
      null,
      null,
      -1,
      null,
      false,
    ]);
  });

  test('sendToTarget needs a target', async () => {
    await expect(Message.obtain().sendToTarget()).rejects.toThrow(IllegalStateError);
  });
});

describe('a parcel', () => {
  test('keeps the contents and an equal Messenger, and drops the target and the flag', () => {
    const copy = Message.createFromParcel(filled().writeToParcel());
    expect([...fieldsOf(copy), copy.sendingUid, copy.isAsynchronous()]).toEqual([
      null,
      null,
      1,
      2,
      3,
      { id: 4 },
      5,
      false,
    ]);
    expect(copy.replyTo.equals(new Messenger(handler))).toBe(true);
    expect(copy.replyTo.equals(new Messenger(new Handler(looper)))).toBe(false);
    expect(Message.createFromParcel(Message.obtain().writeToParcel()).replyTo).toBeNull();
  });

  test("keeps a Bundle's types, and its keys are plain data", () => {
    const msg = Message.obtain();
    const nested = new Bundle();
    nested.putLong('constructor', 2 ** 40);
    msg.getData().putBundle('__proto__', nested);
    msg.getData().putByteArray('bytes', new Uint8Array([0, 255]));
    msg.getData().putString('nothing', null);
    msg.getData().putParcelable('json', JSON.parse('{"__proto__":{"polluted":1}}'));
    const data = Message.createFromParcel(msg.writeToParcel()).getData();
    expect(data.getBundle('__proto__').getLong('constructor')).toBe(2 ** 40);
    expect([data.getByteArray('bytes'), data.containsKey('nothing'), data.containsKey('toString')]).toEqual([
      new Uint8Array([0, 255]),
      true,
      false,
    ]);
    expect([Object.keys(data.getParcelable('json')), {}.polluted]).toEqual([['__proto__'], undefined]);
  });

  const circular = {};
  circular.self = circular;
  test.each([
    [{ when: new Date() }, 'obj.when cannot cross a queue: it is an instance of Date'],
    [{ list: [1, Number.NaN] }, 'obj.list[1] cannot cross a queue: it is NaN'],
    [{ id: 1n }, 'obj.id cannot cross a queue: it is a bigint'],
    [circular, 'circular'],
  ])('refuses a value that would not survive, by name (%#)', (obj, problem) => {
    expect(() => Message.obtain(null, 1, obj).writeToParcel()).toThrow(problem);
  });

  test("names a Bundle's key, and refuses a callback", () => {
    const msg = Message.obtain();
    msg.getData().putParcelable('done', task);
    expect(() => msg.writeToParcel()).toThrow('data["done"] cannot cross a queue: it is a function');
    expect(() => Message.obtain(handler, task).writeToParcel()).toThrow(ParcelError);
  });

  test.each([
    '',
    '[]',
    '{"v":2,"what":1}',
    '{"v":1}',
    '{"v":1,"what":1,"data":[["k","int","x"]]}',
    '{"v":1,"what":1,"replyTo":"gone"}',
  ])('%s cannot be read', (parcel) => {
    expect(() => Message.createFromParcel(parcel)).toThrow(ParcelError);
  });
});

describe('Bundle', () => {
  test('gives the default for a missing key, a null or another type, and warns only of the type', () => {
    const warn = vi.spyOn(process, 'emitWarning').mockReturnValue();
    const bundle = new Bundle();
    bundle.putInt('int', 7);
    bundle.putString('null', null);
    expect([
      bundle.getBoolean('none'),
      bundle.getDouble('none', 1.5),
      bundle.getIntArray('none'),
      bundle.getString('null', 'd'),
    ]).toEqual([false, 1.5, null, 'd']);
    expect(warn).not.toHaveBeenCalled();
    expect([bundle.getLong('int'), warn.mock.calls.length]).toEqual([0, 1]);
    warn.mockRestore();
    expect(() => bundle.putInt('int', 2 ** 31)).toThrow('"int" is not of type int');
  });

  test('clones shallowly, and copies deeply on request', () => {
    const bundle = new Bundle();
    const nested = new Bundle();
    bundle.putBundle('nested', nested);
    const shallow = bundle.clone();
    const deep = bundle.deepCopy();
    nested.putInt('n', 1);
    expect([shallow.getBundle('nested').size(), deep.getBundle('nested').size()]).toEqual([1, 0]);
  });
});
