// A wrapper that only passes a rejection to `next` has no work around `toHandler`.
import type { Movable } from '../analyse/handlers/handlers';
import type { Edit } from '../edit/spans';

/** Leaves of each wrapper in a file only its argument. One around the function itself is where `toHandler` goes. */
export function dropWrappers({ wrappings }: Movable, file: string): Edit[] {
  return wrappings
    .filter((each) => each.file === file && !each.isInline)
    .flatMap(({ spans: { call, argument } }) => [
      { start: call.start, end: argument.start, text: '' },
      { start: argument.end, end: call.end, text: '' },
    ]);
}
