// The IPC messages between a command (module-side.ts) and the process that runs an app (child.ts).
import type { RouteLabel } from '../../../src/index';
import type { Sample } from './samples';
import type { SendResult, Unreached, WholeRequest } from './side';

/** The calls that a command can make to the child process. */
export interface ChildApi {
  /** `asMain` runs the module as `node <file>` would. `patience` is how long to wait for a possible `listen`. */
  load(file: string, options: { asMain: boolean; patience: number; args: string[] }): Promise<void>;
  send(request: WholeRequest, timeout: number): Promise<SendResult>;
  unreached(): Promise<Unreached[]>;
  routes(): Promise<{ routes: RouteLabel[]; areMounted: boolean }>;
  /** Gives the app to a function that a module of a command exports, and returns what that finds. */
  inspect(file: string, name: string): Promise<unknown>;
  samples(): Promise<Sample[]>;
}

/** A message of ours. The app may send its own, such as the 'ready' that a process manager waits for. */
export interface IpcMessage {
  arborExpress: { question: keyof ChildApi; args: unknown[] } | { result: unknown } | { problem: string };
}
