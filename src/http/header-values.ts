// Reads and writes the values of Content-Type and Content-Disposition.

const UTF_8 = /^(?:utf-?8)?$/i;

/** A Content-Type without its parameters, in lower case. */
export function mediaType(header: string): string {
  const end = header.indexOf(';');
  return (end === -1 ? header : header.slice(0, end)).trim().toLowerCase();
}

/** Whether a media type is JSON or built on it. */
export function isJsonType(type: string): boolean {
  return type === 'application/json' || type.endsWith('+json');
}

/** Whether a declared charset is UTF-8, which is also the default. */
export function isUtf8Charset(charset: string | undefined): boolean {
  return charset === undefined || UTF_8.test(charset);
}

/** A part's Content-Disposition, escaped as browsers do. */
export function formDisposition(name: string, filename?: string): string {
  const quote = (text: string): string => `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`;
  return `form-data; name=${quote(name)}${filename === undefined ? '' : `; filename=${quote(filename)}`}`;
}

/** Undoes the three escapes that browsers and curl use in names. */
export function unescapeFormName(name: string): string {
  return name.replace(/%(?:22|0d|0a)/gi, decodeURIComponent);
}
