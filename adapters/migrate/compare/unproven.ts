// Detects matching responses that prove nothing, such as a 401 from both sides because the recorded login has expired.
import { withoutIds } from './diff/tokens';
import type { Recorded } from './requests/recorded';
import type { HttpAnswer, WholeRequest } from '../app/side';

/** Where a redirect leads, without what another run would change: the origin, ids, and the values of the query. */
export function destination(location: string | undefined): string | undefined {
  if (!location || !URL.canParse(location, 'http://host/')) return location;
  const { pathname, searchParams } = new URL(location, 'http://host/');
  return [withoutIds(pathname), ...[...searchParams.keys()].sort()].join(' ');
}

/** If both sides agree but the recording has another status or redirect, explains why the match proves nothing. */
export function whyUnproven(recorded: Recorded, { headers }: WholeRequest, answer: HttpAnswer): string | undefined {
  const { status: was = 0, location, lacksBody } = recorded;
  const { status } = answer;
  const isRedirect = status >= 300 && status < 400 && status !== 304;
  // Conditional headers are not replayed.
  if (was >= 200 && was !== status && !(was === 304 && status < 300))
    return `recorded as ${was}, but both sides answer ${status}. ${likelyCause()}`;
  if (isRedirect && location && destination(location) !== destination(answer.headers.location)) {
    const [from, to] = [location, answer.headers.location ?? 'nowhere'].map((url) => url.split('?', 1)[0]);
    return `recorded as a redirect to ${from}, but both sides lead to ${to}${from === to ? ' with another query' : ''}. ${likelyCause()}`;
  }
  return lacksBody ? 'sent without some of its body, which the recording lacks.' : undefined;

  function likelyCause(): string {
    if (lacksBody) return 'The recording lacks some of its body, as browsers leave uploaded files out.';
    if (status >= 500) return 'Both apps fail: one of their services or settings may be missing.';
    if (status !== 401 && status !== 403 && !isRedirect) return 'The test data may lack what it asks for.';
    return headers.cookie || headers.authorization
      ? 'Its credentials or its CSRF token are not valid here: record the login too.'
      : 'It has no Cookie or Authorization, which Chrome strips unless the HAR is exported "with sensitive data".';
  }
}
