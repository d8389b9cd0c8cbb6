import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { createApp } from 'arbor-express';
import { BOUNDARY, FORM, JSON_TYPE, multipart, MULTIPART, probe, readBody } from '../../support/bodies';
import { withServer } from '../../support/clients';

const typed = (type) => ({ 'Content-Type': type });
const utf16 = (text) => Buffer.from(text, 'utf16le');
const latin1 = (text) => Buffer.from(text, 'latin1');
const json = '{"a":"é€"}';
const parts = [{ name: 'a', data: 'é€' }];
const cp1252 = latin1('\xe9\x80');

test.each([
  ['a UTF-8 mark', `\ufeff${json}`, JSON_TYPE],
  ['a UTF-16LE mark', utf16(`\ufeff${json}`), JSON_TYPE],
  ['a UTF-16BE mark against the header', utf16(`\ufeff${json}`).swap16(), typed('application/json; charset=utf-8')],
  ['declared UTF-16', utf16(json), typed('application/json; charset=UTF-16')],
  ['declared UTF-16BE', utf16(json).swap16(), typed('application/json; charset=utf-16be')],
  ['Windows-1252 JSON', latin1('{"a":"\xe9\x80"}'), typed('application/json;charset="Windows-1252"')],
  ['a type in capitals', json, typed('APPLICATION/Merge-Patch+JSON ; Charset=UTF8;')],
  ['chunks', json, { ...JSON_TYPE, 'Transfer-Encoding': 'chunked' }],
  ['an identity encoding', json, { ...JSON_TYPE, 'Content-Encoding': 'Identity' }],
  ['a form with a mark and raw UTF-8', '\ufeffa=é€', FORM],
  ['a UTF-16 form', utf16('\ufeffa=é%E2%82%AC'), FORM],
  ['a Windows-1252 form', 'a=%E9%80', typed(`${FORM['Content-Type']}; charset=windows-1252`)],
  ['a quoted boundary', multipart(parts), typed(`Multipart/Form-Data; BOUNDARY="${BOUNDARY}"`)],
  ['a preamble and an epilogue', `Read me\r\n${multipart(parts)}Bye`, MULTIPART],
  ['a mark before multipart', `\ufeff${multipart(parts)}`, MULTIPART],
  ['no last line break', multipart(parts).subarray(0, -2), MULTIPART],
  ['LF-only lines', `\n${multipart(parts, '\n')}`, MULTIPART],
  [
    "a part's own charset",
    multipart([{ name: 'a', type: 'text/plain; charset=windows-1252', data: cp1252 }]),
    MULTIPART,
  ],
  ['an unquoted name', multipart([{ disposition: 'FORM-DATA; NAME=a', data: 'é€' }]), MULTIPART],
])('%s reads like a clean body', async (_, body, headers) => {
  expect(await readBody({}, body, headers)).toEqual({ a: 'é€' });
});

test('Latin-1, Shift_JIS and a stray % in forms', async () => {
  expect(await readBody({}, 'a=%E9', typed(`${FORM['Content-Type']}; charset=ISO-8859-1`))).toEqual({ a: 'é' });
  expect(await readBody({}, 'a=%83A', typed(`${FORM['Content-Type']}; charset=shift_jis`))).toEqual({ a: 'ア' });
  expect(await readBody({}, 'a=100%&&b=%zz=1', FORM)).toEqual({ a: '100%', b: '%zz=1' });
});

test('LF-only framing leaves the data alone', async () => {
  const data = Buffer.from('one\n\ntwo\r\n\xff', 'latin1');
  const [, [file]] = await readBody(
    { multipart: true },
    multipart([{ name: 'f', filename: 'f', type: 'a/b', data }], '\n'),
    MULTIPART,
  );
  expect(file.data).toEqual(data);
});

test.each([
  ['filename="12:30; notes.txt"', '12:30; notes.txt'],
  ['filename="say \\"hi\\".txt"', 'say "hi".txt'],
  ['filename="say %22hi%22 100%25.txt"', 'say "hi" 100%25.txt'],
  ['filename="отчёт 履歴.txt"', 'отчёт 履歴.txt'],
  ['filename="plain.txt"; filename*=UTF-8\'\'%E2%82%AC.txt', '€.txt'],
  ["filename*=iso-8859-1'fr'%E9.txt", 'é.txt'],
  ['filename="C:\\Users\\me\\a.txt"', 'a.txt'],
  ['filename="../../a.txt"', 'a.txt'],
])('%s', async (parameter, filename) => {
  for (const separator of ['; ', ' ']) {
    const body = multipart([
      { disposition: `form-data; name="f"${separator}${parameter}`, type: 'Text/Plain;', data: 'x' },
    ]);
    expect((await readBody({ multipart: true }, body, MULTIPART))[1]).toMatchObject([
      { name: 'f', filename, contentType: 'text/plain' },
    ]);
  }
});

test('an empty file input is not a file, and an empty file is', async () => {
  const type = 'application/octet-stream';
  const body = multipart([
    { name: 'none', filename: '', type, data: '' },
    { name: 'empty', filename: 'e.txt', type, data: '' },
  ]);
  expect(await readBody({ multipart: true }, body, MULTIPART)).toEqual([
    {},
    [expect.objectContaining({ name: 'empty', data: Buffer.alloc(0) })],
  ]);
});

test.each([
  [latin1('{"a":"\xe9"}'), JSON_TYPE, /The body has bytes that are not valid UTF-8/],
  [utf16('\ufeff{"a":"\ud800"}'), JSON_TYPE, /not valid utf-16le/],
  [latin1('{"a":"\x81"}'), typed('application/json; charset=windows-1252'), /not valid windows-1252/],
  ['city=%E9', FORM, /The field "city" has bytes that are not valid UTF-8/],
  [multipart([{ name: 'city', data: cp1252 }]), MULTIPART, /The field "city"/],
])('invalid bytes %# are a 400 that names the cause', async (body, headers, message) => {
  expect(await readBody({}, body, headers)).toEqual({ status: 400, message: expect.stringMatching(message) });
});

describe('over a socket', () => {
  const filename = 'résumé; "v2": 履歴.bin';
  const data = Buffer.from([0, 13, 10, 45, 45, 255]);
  async function expectUpload(upload) {
    const { seen, branch } = probe({ multipart: true });
    await withServer(createApp(branch), (port) => upload(`http://127.0.0.1:${port}/`));
    expect(seen.outcome).toEqual([{ title: 'thé' }, [expect.objectContaining({ name: 'doc', filename, data })]]);
  }

  test("Node's FormData", () =>
    expectUpload(async (url) => {
      const body = new FormData();
      body.set('title', 'thé');
      body.set('doc', new Blob([data]), filename);
      body.set('unused', new Blob([]), '');
      await fetch(url, { method: 'POST', body });
    }));

  test('curl -F', () =>
    expectUpload(async (url) => {
      const cwd = mkdtempSync(join(tmpdir(), 'arbor-curl-'));
      writeFileSync(join(cwd, 'file'), data);
      const part = `doc=@file;filename="${filename.replaceAll('"', '\\"')}"`;
      await promisify(execFile)('curl', ['-sS', '--noproxy', '*', '-F', 'title=thé', '-F', part, url], { cwd }).finally(
        () => rmSync(cwd, { recursive: true }),
      );
    }));
});
