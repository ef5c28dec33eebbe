import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { cleanFields } from '../../shared/input/fields.ts';
import { readJson, repeatedMember } from '../../shared/input/json.ts';
import { readLocale } from '../../shared/input/locale.ts';
import { readTimeOfDay, readTimeSpan } from '../../shared/input/time-of-day.ts';
import { readTimeZone } from '../../shared/input/time-zone.ts';
import { doubtAbout, readPattern, readTarget, readTopic } from '../../shared/input/topic.ts';
import { privacyWarnings } from '../../shared/rules/privacy.ts';
import { holds } from '../support/damage.ts';

const WHATSAPP = 'whatsapp_business_account';
const reads = (read, cases) =>
  test.each(cases)('%j is read as %s', (typed, value) => expect(read(typed)).toEqual({ value }));
const refuses = (read, cases) =>
  test.each(cases)('%j is refused: %s', (typed, cause) =>
    expect(read(typed)).toEqual({ problem: expect.stringMatching(cause) }),
  );

describe('a topic', () => {
  reads(readTopic, [
    ['Page:1', 'page:1'],
    [' page : 1\n', 'page:1'],
    ['page:\u200e1\u200b\u00a0', 'page:1'],
    ['ｐａｇｅ：１２', 'page:12'],
    ["'page:1'", 'page:1'],
    ['“page:1”', 'page:1'],
    ['whatsapp:1', `${WHATSAPP}:1`],
    ['WhatsApp Business Account: 1', `${WHATSAPP}:1`],
    ['WABA:1', `${WHATSAPP}:1`],
    ['wa:1', `${WHATSAPP}:1`],
    ['WhatsAppBusinessAccount:1', `${WHATSAPP}:1`],
    ['WhatsApp Business Account ID: 1', `${WHATSAPP}:1`],
    ['Page ID: 1', 'page:1'],
    ['instagram_business:1', 'instagram:1'],
    ['"page:shop"', 'page:shop'],
    ['IG:1', 'instagram:1'],
    ['Application:1', 'application:1'],
    ['page:0', 'page:0'],
    // A callback can bring these, so they stay as they are.
    ['New_Product:A b', 'New_Product:A b'],
    ['page:Shop²', 'page:Shop²'],
    ['page:<b>/../x', 'page:<b>/../x'],
  ]);
  refuses(readTopic, [
    ['https://www.facebook.com/myshop', /web address.*page:<id>.*Page transparency/],
    ['facebook.com/myshop', /web address/],
    ['page:https://facebook.com/myshop', /web address/],
    ['https://www.instagram.com/myshop/', /instagram:<id>/],
    ['https://wa.me/15550001111', /API Setup/],
    ['instagram:@myshop', /user name/],
    ['+41 79 123 45 67', /phone number.*API Setup/],
    ['tel:+15550001111', /phone number/],
    ['whatsapp:+15550001111', /phone number/],
    ['whatsapp:(555) 000-1111', /phone number/],
    ['whatsapp:0791234567', /phone number/],
    ['whatsapp:555-000-1111', /digits alone/],
    ['page:410 000 000', /digits alone/],
    ['page:4.1E+14', /digits alone/],
    ['page:1,', /digits alone/],
    ['page:<123>', /digits alone/],
    ['page::123', /digits alone/],
    ['page:123 (Harbour Pottery)', /digits alone/],
    ['page:<id>', /digits alone/],
    ['page:{page-id}', /digits alone/],
    ['page:undefined', /digits alone/],
    ['page:1, page:2', /several topics/],
    ['pgae:1', /Did you mean page:1/],
    ['instgram:1', /Did you mean instagram:1/],
    ['watsapp:1', /Did you mean whatsapp_business_account:1/],
    ['messenger:1', /Did you mean page:1/],
    ['410000000000001', /must look like page:/],
    ['page:', /must look like/],
    ['page: ', /must look like/],
    ['page:*', /must look like/],
    [`page:${'1'.repeat(300)}`, /at most 256/],
    ['page:\ud800', /must look like/],
  ]);

  test('is the same when it is read again', async () => {
    const piece = fc.constantFrom(...'page|Page|whatsapp|x|:|：|1|*| |\u200b|"|’|+|@|.|\n'.split('|'));
    const text = fc.array(piece, { maxLength: 7 }).map((pieces) => pieces.join(''));
    await holds(text, (typed) => {
      for (const read of [readTopic, readPattern, readTarget]) {
        const { value } = read(typed);
        if (value !== undefined) expect(read(value)).toEqual({ value });
      }
    });
  });

  test.each([
    ['page:myshop', /ids are digits/],
    ['shop:1', /not one of Meta's usual objects/],
    [`${WHATSAPP}:15550001111`, /phone number/],
  ])('%s is taken, with a doubt', (topic, doubt) => expect(doubtAbout(topic)).toMatch(doubt));

  test.each(['page:1', 'page:*', '*', 'page', 'dashboard:0', `${WHATSAPP}:520000000000001`])(
    '%s has no doubt',
    (topic) => expect(doubtAbout(topic)).toBeUndefined(),
  );
});

describe("a rule's pattern", () => {
  reads(readPattern, [
    [' * ', '*'],
    ["'*'", '*'],
    ['WhatsApp:*', `${WHATSAPP}:*`],
    ['page: *', 'page:*'],
  ]);
  refuses(readPattern, [
    ['page:41*', /page:\* or \*/],
    ['*:1', /page:\* or \*/],
    ['page', /page:\* or \*/],
  ]);
});

describe("a subscription's target at Meta", () => {
  reads(readTarget, [
    ['Page', 'page'],
    ['whatsapp', WHATSAPP],
    ['whatsapp:1 ', `${WHATSAPP}:1`],
    ['new_product', 'new_product'],
  ]);
  refuses(readTarget, [
    ['pgae', /Did you mean page/],
    ['facebook.com/myshop', /web address/],
    ['page:../me', /must be an object/],
  ]);
});

describe('a locale', () => {
  reads(readLocale, [
    ['pt_br', 'pt-BR'],
    [' DE ', 'de'],
    ['en_US@rg=chzzzz', 'en-US'],
    ['zh-Hans_US@calendar=japanese', 'zh-Hans-US'],
    ['zh_CN_#Hans', 'zh-Hans-CN'],
    ['zh_TW_#Hant_u-nu-hanidec', 'zh-Hant-TW'],
    ['sr__#Latn', 'sr-Latn'],
    ['en_US_#u-fw-mon', 'en-US'],
    ['ja_JP_JP_#u-ca-japanese', 'ja-JP'],
    ['en-GB-u-hc-h12', 'en-GB'],
    ['de_DE.UTF-8', 'de-DE'],
    ['sr_RS@latin', 'sr-Latn-RS'],
    ['iw_IL', 'he-IL'],
    ['es_419', 'es-419'],
    ['ca-ES-valencia', 'ca-ES-valencia'],
  ]);
  refuses(
    readLocale,
    ['', 'German', 'C', 'de-', 'de-CH,en', '__proto__'].map((typed) => [typed, /such as de/]),
  );
});

describe('a time of day', () => {
  reads(readTimeOfDay, [
    ['9:00', '09:00'],
    ['22:00:00', '22:00'],
    ['06:59:59.999', '06:59'],
    ['22.30', '22:30'],
    ['22h30', '22:30'],
    ['24:00', '00:00'],
    ['10pm', '22:00'],
    ['10:30\u202fPM', '22:30'],
    ['12 a.m.', '00:00'],
    ['12:15 pm', '12:15'],
  ]);
  refuses(
    readTimeOfDay,
    ['', '9', '24:01', '25:00', '9:60', '9:5', '13 pm', '0 am', '22:00Z'].map((typed) => [typed, /from 00:00/]),
  );
});

describe('a span of time', () => {
  reads(readTimeSpan, [
    ['22:00 – 7:00', { start: '22:00', end: '07:00' }],
    ['10pm to 7am', { start: '22:00', end: '07:00' }],
    ['10pm-07:00', { start: '22:00', end: '07:00' }],
    ['22:00-7am', { start: '22:00', end: '07:00' }],
  ]);
  refuses(readTimeSpan, [
    ['1:00-3:00pm', /after both times/],
    ['1pm-3:00', /after both times/],
    ['22:00', /two times/],
    ['22-7', /from 00:00/],
  ]);
});

test("Meta's fields are cleaned, and other texts stay as they are", () => {
  expect(cleanFields(['Feed', 'messages, LEADGEN,', ' message_reads\n'])).toEqual([
    'feed',
    'messages',
    'leadgen',
    'message_reads',
  ]);
  const others = ['myField', '<b>A</b>', 'A b', ',', '*'];
  expect(cleanFields(others)).toEqual(others);
});

describe('a time zone', () => {
  reads(readTimeZone, [
    ['europe/london ', 'Europe/London'],
    ['America/New York', 'America/New_York'],
    ['Asia/Kolkata', 'Asia/Kolkata'],
    ['europe/kyiv', 'Europe/Kyiv'],
    ['utc', 'UTC'],
    ['CET', 'CET'],
    ['JST', 'JST'],
    ['GMT+2', '+02:00'],
    ['GMT-03:30', '-03:30'],
  ]);
  refuses(readTimeZone, [
    ['BST', /Europe\/London or Asia\/Dhaka/],
    ['ist', /Asia\/Kolkata or Europe\/Dublin/],
    ['CST', /America\/Chicago.*Asia\/Shanghai/],
    ['EST', /America\/New_York/],
    ['CEST', /Europe\/Berlin/],
    ['Zürich', /Did you mean Europe\/Zurich/],
    ['Kolkata', /Did you mean Asia\/Kolkata/],
    ['', /such as Europe\/Berlin$/],
    ['constructor', /such as Europe\/Berlin$/],
  ]);

  test('every zone of the runtime is taken as it is, and every zone that a refusal names exists', () => {
    for (const zone of Intl.supportedValuesOf('timeZone')) expect(readTimeZone(zone)).toEqual({ value: zone });
    const letters = [...'ABCEGIMNPRSD'];
    const refusals = letters.flatMap((a) => letters.map((b) => readTimeZone(`${a}${b}T`).problem ?? ''));
    const named = refusals.flatMap((problem) => problem.match(/\w+(\/\w+)+/g) ?? []);
    expect(new Set(named).size).toBeGreaterThan(25);
    for (const zone of new Set(named)) expect(readTimeZone(zone)).toEqual({ value: zone });
  });
});

describe('JSON', () => {
  refuses(readJson, [
    ['{\n  "a": 1,\n}', /line 3, column 1$/],
    ['{"a": 1 "b": 2}', /comma expected on line 1, column 9$/],
    ['{“a”: 1}', /a quote other than " on line 1, column 2$/],
    [' ', /is empty/],
  ]);

  test('that is nested without end is refused too', () => {
    expect(readJson('['.repeat(60_000)).problem).toMatch(/is not JSON/);
  });

  test('a member that an object has twice is found', () => {
    expect(repeatedMember('{"a":{"b":1},"c":[{"b":1},{"b":1}]}')).toBeUndefined();
    expect(repeatedMember('{"templates":{"de":{},"de":{}}}')).toBe('templates.de');
  });
});

test('a rule is warned of where a narrower one turns a wider private one off', () => {
  const hidden = (pattern) => ({ pattern, private: true });
  expect(privacyWarnings({ pattern: 'page:1' }, [hidden('*')])).toEqual([
    expect.stringMatching(/rule for \* is private/),
  ]);
  expect(privacyWarnings(hidden('page:*'), [{ pattern: 'page:1' }, { pattern: 'user:1' }, hidden('page:2')])).toEqual([
    expect.stringMatching(/^Pushes of page:1 will still show/),
  ]);
  expect(privacyWarnings({ pattern: 'page:1' }, [hidden('*'), { pattern: 'page:*' }, hidden('user:*')])).toEqual([]);
});
