/** The text of an object with a `toString` of its own, such as an id or a template's result. An array has none. */
export function ownText(value: object): string | undefined {
  if (Array.isArray(value) || !('toString' in value)) return undefined;
  const text = String(value);
  return /^\[object \w+\]$/.test(text) ? undefined : text;
}
