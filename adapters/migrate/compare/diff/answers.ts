import type { Difference } from '../report';
import type { Answer } from '../sides/side';
import { diffBody } from './body';
import { diffHeaders } from './headers';
import type { JsonPath } from './json-path';

/** What a comparison leaves out. */
export interface Ignored {
  headers: readonly string[];
  isPath(path: JsonPath): boolean;
}

/** All that a client could tell apart. A text stands for an answer that never came. */
export function diffAnswers(before: Answer | string, after: Answer | string, ignored: Ignored): Difference[] {
  if (typeof before === 'string' || typeof after === 'string') {
    const [was, is] = [before, after].map((answer) =>
      typeof answer === 'string' ? answer : `Status ${answer.status}`,
    );
    return [{ kind: 'response', path: 'response', before: was, after: is }];
  }
  const status: Difference[] =
    before.status === after.status
      ? []
      : [{ kind: 'status', path: 'status', before: before.status, after: after.status }];
  return [...status, ...diffHeaders(before, after, ignored.headers), ...diffBody(before, after, ignored.isPath)];
}
