// Extracts the values that a request sent. Tests may generate new data in each run, and a response that only echoes
// that data has not changed.
import { addTo } from '../../lists/groups';
import type { Entry } from '../../recording/read-recording';
import type { HttpAnswer } from '../../app/side';
import { decoded } from '../diff/tokens';
import type { Partner } from './pair';

/** The values of a request, each by its place, such as `body.user.name`. */
export function inputsOf({ url, body, headers }: Entry): Map<string, string> {
  const inputs = new Map<string, string>();
  const visit = (value: unknown, place: string): void => {
    if (typeof value !== 'object' || value === null) return void inputs.set(place, String(value));
    for (const [key, child] of Object.entries(value)) visit(child, `${place}.${key}`);
  };
  const [path, ...query] = url.split('?');
  visit(path.split('/').map(decoded), 'path');
  visit(Object.fromEntries(new URLSearchParams(query.join('?'))), 'query');
  const { host, cookie, 'content-length': length, ...own } = headers;
  visit(own, 'header');
  try {
    visit(JSON.parse(body), 'body');
  } catch {
    const fields = [...body.matchAll(/; name="([^"]*)"\r\n\r\n([^]*?)\r\n--/g)].map(([, name, value]) => [name, value]);
    const isForm = /urlencoded/.test(headers['content-type'] ?? '');
    visit(
      isForm ? Object.fromEntries(new URLSearchParams(body)) : fields.length > 0 ? Object.fromEntries(fields) : body,
      'body',
    );
  }
  return inputs;
}

/** For each value that the old run sent, what the new run sent in its place. A later answer may show it too. */
export function replacedInputs(partners: Map<Entry, Partner>): NonNullable<HttpAnswer['replaced']> {
  const replaced: NonNullable<HttpAnswer['replaced']> = new Map();
  for (const [old, { entry, varies }] of partners) {
    const now = varies ? inputsOf(entry) : undefined;
    for (const [place, value] of now ? inputsOf(old) : []) {
      const own = now!.get(place);
      if (own !== undefined && own !== value) addTo(replaced, value, { place, value: own });
    }
  }
  return replaced;
}
