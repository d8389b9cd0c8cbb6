import type { Recorded } from './requests/recorded';
import type { WholeRequest } from './sides/side';

/** Why an answer that both sides gave alike proves nothing, if it doesn't: the recorded request got further. */
export function whyUnproven(
  { status: recorded = 0, lacksBody }: Recorded,
  { headers }: WholeRequest,
  status: number,
): string | undefined {
  const hadContent = (recorded >= 200 && recorded < 300) || recorded === 304;
  const isTurnedAway = status >= 300 && status < 400 && status !== 304;
  if (!(recorded >= 200 && recorded < 400 && (status >= 400 || (hadContent && isTurnedAway)))) return undefined;
  return `recorded as ${recorded}, but both sides answer ${status}. ${likelyCause()}`;

  function likelyCause(): string {
    if (lacksBody) return 'The recording lacks some of its body, as browsers leave uploaded files out.';
    if (status >= 500) return 'Both apps fail: one of their services or settings may be missing.';
    if (status !== 401 && status !== 403 && !isTurnedAway) return 'The test data may lack what it asks for.';
    return headers.cookie || headers.authorization
      ? 'Its credentials or its CSRF token are not valid here: record the login too.'
      : 'It has no Cookie or Authorization, which Chrome strips unless the HAR is exported "with sensitive data".';
  }
}
