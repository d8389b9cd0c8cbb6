import type { Handler } from '../analyse/handlers/handlers';
import type { Unread } from '../analyse/handlers/known';
import type { RouterPlan } from '../analyse/routers/branches';
import type { Project } from '../project/project';

/** What a run has done. */
export interface Moves {
  handlers: Handler[];
  routers: RouterPlan[];
  unread: Unread[];
  /** There if a suite was given. */
  suite: { proven: Set<object>; hasRecorded: boolean } | undefined;
  project: Project;
  /** The new text of each file that has changed. */
  texts: Map<string, string>;
}
