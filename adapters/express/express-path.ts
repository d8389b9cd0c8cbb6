import type { Route } from '../../src/internal';

/**
 * A pattern in the path syntax of Express 4 or 5. It gives Express the params' names, for `router.param`,
 * and may match more than the pattern does: Arbor's tree has the last word.
 */
export function expressPath({ segments, wild, trailingSlash }: Route['pattern'], major: 4 | 5): string {
  const escape = major === 4 ? escapeFor4 : escapeFor5;
  const base = segments.map(({ text, isParam }) => (isParam ? `/:${text}` : `/${escape(text)}`)).join('');
  if (!wild) return trailingSlash || base === '' ? `${base}/` : base;
  return major === 4 ? `${base}/:wild([\\s\\S]{0,})?` : `${base}{/{*wild}}`;
}

// Express 4 reads a path as a regular expression after some rewriting, which only these escapes survive in every release.
function escapeFor4(text: string): string {
  return text.replace(/[^\w%.~@,;=&'!-]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function escapeFor5(text: string): string {
  return text.replace(/[{}()[\]+?!:*\\]/g, '\\$&');
}
