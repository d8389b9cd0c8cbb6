import { symlinkSync } from 'node:fs';
import { readRequests } from '../../../../adapters/migrate/compare/requests/read-requests';
import { harOf, run, scratch } from '../../../support/command';

const project = scratch();
const posting = (postData, headers = {}) => ({
  method: 'POST',
  postData: { mimeType: 'application/json', ...postData },
  headers,
});

function read(entry) {
  const files = project({ 'in/a.har': harOf([{}, entry]), 'in/data/body.json': '{"a":1}', secret: 'key' });
  symlinkSync(files('secret'), files('in/link'));
  const { recorded, skipped } = readRequests(files('in/a.har'), []);
  return recorded[1]?.request ?? skipped[0];
}

test.each([
  [posting({ params: [{ name: 'a', value: 'tea' }] }), '{"a":"tea"}'],
  [posting({ params: [{ name: 'a', value: 1 }] }), '{"a":1}'],
  [posting({ params: [{ name: 'a', value: '1' }] }, { 'Content-Length': '9' }), '{"a":"1"}'],
  [posting({ params: [{ name: '{"a":"b', value: 'c"}' }] }), '{"a":"b=c"}'],
  ...['application/json', 'text/plain', 'text/plain; charset=utf-8', 'application/x-www-form-urlencoded'].map(
    (mimeType) => [posting({ mimeType, text: '"a\u00a0b"' }, { 'Content-Length': '5' }), '"a\u00a0b"'],
  ),
  [posting({ text: '', _file: 'data/body.json' }), '{"a":1}'],
])('the body of %j is sent as it was', (entry, body) => expect(String(read(entry).body)).toBe(body));

test.each([
  [posting({ params: [{ name: 'a', value: '1' }] }), /only "params" for its application\/json body/],
  [posting({ mimeType: 'text/xml', params: [{ name: 'a', value: 'b' }] }), /only "params"/],
  ...['../secret', 'link', '/etc/hostname'].map((_file) => [posting({ _file }), /outside the HAR's folder/]),
  [posting({ _file: 'none' }), /can't be read/],
  [posting({ _file: 'data' }), /no plain file/],
  [{ headers: { 'Bad Name': '1' } }, /"Bad Name" is no name of a header/],
])('%j is skipped, with the cause', (entry, cause) => expect(read(entry)).toMatch(cause));

test.each([
  { 'GET /a HTTP/1.1': '' },
  { GET: '/a?b=c HTTP/1.1' },
  { 'GET http': '//shop.example/a HTTP/1.1' },
  { '': 'GET /a HTTP/2' },
])('the request line %j is no header', (line) => {
  expect(read({ headers: { ...line, Via: 'A b HTTP/1.1' } }).headers).toEqual({ via: 'A b HTTP/1.1' });
});

test('the other entries are compared, and a skipped one fails --strict', async () => {
  const files = project({
    'a.har': harOf([{}, posting({ _file: 'none' })]),
    'app.js': "module.exports = { routes: [{ method: 'GET', actions: [() => 1] }] };",
  });
  const compare = (...flags) =>
    run('compare', files('app.js'), files('app.js'), '--requests', files('a.har'), ...flags);
  expect(await compare()).toMatchObject({ status: 0, stdout: expect.stringContaining('Entry 2, POST /, is skipped') });
  expect((await compare('--strict')).status).toBe(1);
});
