import type { ServerEx } from '../../src/index';
import { createExHelpers, hasFields, isError } from '../../src/internal';

type ExHelpers = ReturnType<typeof createExHelpers<unknown[]>>;

/** Errors to throw. Every argument after the message goes into the array `info`. */
export const Ex: ExHelpers = createExHelpers((...info: unknown[]) => ({
  info: info as unknown as ServerEx['info'],
}));

/** Errors to throw in the `handles` API. A helper's first argument may also have a `cause` for the client. */
export const HandlesEx: ExHelpers = createExHelpers((...info: unknown[]) => {
  const [first] = info;
  return { info: infoList(info), cause: isError(first) ? first : hasFields(first) ? first.cause : undefined };
});

/** An error as an older error handler expects it, whoever made it. */
export function withInfoList(ex: ServerEx): ServerEx {
  if (!Array.isArray(ex.info)) ex.info = infoList(Object.keys(ex.info).length > 0 ? [ex.info] : []);
  return ex;
}

// The keys of the first entry can be read from the list too, as code written for the current `info` does.
function infoList(list: unknown[]): ServerEx['info'] {
  for (const [key, value] of Object.entries(hasFields(list[0]) ? list[0] : {})) {
    if (!(key in list)) Object.defineProperty(list, key, { value, writable: true, configurable: true });
  }
  return list as unknown as ServerEx['info'];
}
