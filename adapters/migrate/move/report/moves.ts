import type { DroppedWrapping, Handler } from '../analyse/handlers/handlers';
import type { Unread } from '../analyse/handlers/known';
import type { RouterPlan } from '../analyse/routers/branches';
import type { Refusal } from '../analyse/verdicts/reasons';
import type { Project } from '../project/project';

/** A handler or router, and whether the suite has reached it since it moved. */
export type Proven<Each> = Omit<Each, 'left'> & { left?: Refusal; isProven: boolean; hasRefused: boolean };

/** What a run has done. */
export interface Moves {
  handlers: Proven<Handler>[];
  /** There with `--guards`. */
  guards: Proven<Handler>[] | undefined;
  routers: Proven<RouterPlan>[];
  /** The files in whose mounts something was to come out of `fromExpress`. */
  mounts: Proven<RouterPlan>[];
  /** The calls of wrappers that are gone. */
  dropped: DroppedWrapping[];
  unread: Unread[];
  /** There if a suite was given. */
  suite: { hasRecorded: boolean } | undefined;
  project: Project;
  /** The new text of each file that has changed. */
  texts: Map<string, string>;
}
