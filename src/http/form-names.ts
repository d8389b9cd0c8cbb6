/** A part's Content-Disposition, escaped as browsers do. */
export function formDisposition(name: string, filename?: string): string {
  const quote = (text: string): string => `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`;
  return `form-data; name=${quote(name)}${filename === undefined ? '' : `; filename=${quote(filename)}`}`;
}

/** Undoes the three escapes that browsers and curl use in names. */
export function unescapeFormName(name: string): string {
  return name.replace(/%(?:22|0d|0a)/gi, decodeURIComponent);
}
