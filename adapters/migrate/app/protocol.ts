import type { RouteLabel } from '../../../src/index';
import type { Sample } from './samples';
import type { Reply, Unreached, WholeRequest } from './side';

/** What the command can ask of the process that holds an app. */
export interface Questions {
  /** `asMain` runs the module as `node <file>` would. `patience` is how long to wait for a `listen` that may not come. */
  load(file: string, options: { asMain: boolean; patience: number; args: string[] }): Promise<void>;
  send(request: WholeRequest, timeout: number): Promise<Reply>;
  unreached(): Promise<Unreached[]>;
  routes(): Promise<{ routes: RouteLabel[]; areMounted: boolean }>;
  /** Gives the app to a function that a module of a command exports, and returns what that finds. */
  inspect(file: string, name: string): Promise<unknown>;
  samples(): Promise<Sample[]>;
}

/** A message of ours. The app may send its own, such as the 'ready' that a process manager waits for. */
export interface Message {
  arborExpress: { question: keyof Questions; args: unknown[] } | { result: unknown } | { problem: string };
}
