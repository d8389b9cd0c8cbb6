/** A Content-Type without its parameters, in lower case. */
export function mediaType(header: string): string {
  const end = header.indexOf(';');
  return (end === -1 ? header : header.slice(0, end)).trim().toLowerCase();
}

/** Whether a media type is JSON or built on it. */
export function isJsonType(type: string): boolean {
  return type === 'application/json' || type.endsWith('+json');
}
