// The parent's end of child.ts: starts the child process, calls it over IPC, and stops it.
import { fork, type ChildProcess } from 'node:child_process';
import { readFileSync } from 'node:fs';
import type { IpcMessage, ChildApi } from './protocol';
import { LONGEST_TIMER_MS } from '../terminal/timeout';
import type { Launch } from './module-place';
import type { SendResult, Side, Unreached, WholeRequest } from './side';

const LEAST_START_MS = 5000;

const running = new Set<ModuleSide>();
process.on('exit', () => running.forEach((side) => side.stop()));

/** An app in a process of its own, so that it shares no environment or module with another. */
export class ModuleSide implements Side {
  private readonly child: ChildProcess;
  private onOutcome: ((outcome: { result: unknown } | { problem: string }) => void) | undefined;
  private crash: string | undefined;

  private constructor(
    private readonly launch: Launch,
    private readonly limit: number,
  ) {
    const { cwd, env, execArgv } = launch;
    // The app logs as it likes, to standard error. It leads a process group, so that what it starts can be stopped too.
    const detached = process.platform !== 'win32';
    this.child = fork(require.resolve('./child'), {
      cwd,
      env,
      execArgv,
      detached,
      stdio: ['ignore', 2, 2, 'ipc'],
      serialization: 'advanced',
    });
    running.add(this);
    const onEnd = (problem: string): void =>
      this.onOutcome?.({ problem: (this.crash ??= problem) }) ?? void (this.crash ??= problem);
    this.child
      .on('message', (message: Partial<IpcMessage> | null) => {
        if (message?.arborExpress && !('question' in message.arborExpress)) this.onOutcome?.(message.arborExpress);
      })
      .on('error', ({ message }) => onEnd(`it crashed (${message}). Its output is above`))
      .on('exit', (status, signal) =>
        onEnd(`it crashed or exited, with ${signal ?? `status ${status}`}. Its output is above`),
      );
  }

  /** Starts a module, and waits until its app is ready. That may take three times the timeout of a request. */
  static async start(launch: Launch, timeout: number, args: string[] = []): Promise<ModuleSide> {
    const limit = Math.max(3 * timeout, LEAST_START_MS);
    const load = (side: ModuleSide, asMain: boolean): Promise<ModuleSide> =>
      side.ask('load', launch.file, { asMain, patience: limit / 3, args }).then(() => side);
    const first = new ModuleSide(launch, limit);
    try {
      return await load(first, true);
    } catch (error) {
      first.stop();
      if (!first.crash || !/require\.main|import\.meta\.main|argv\[1\]/.test(readFileSync(launch.file, 'utf8')))
        throw error;
      console.error(`${launch.name} failed as a program, so it is imported instead, without its main-only code.`);
      return load(new ModuleSide(launch, limit), false).catch(() => Promise.reject(error));
    }
  }

  async send(request: WholeRequest, timeout: number): Promise<SendResult> {
    const reply = await this.ask('send', request, timeout);
    if (typeof reply.answer !== 'string') reply.answer.root = this.launch.root;
    return reply;
  }

  unreached(): Promise<Unreached[]> {
    return this.ask('unreached');
  }

  /** Asks the process one question. It rejects if the app is unusable. */
  ask<Name extends keyof ChildApi>(question: Name, ...args: Parameters<ChildApi[Name]>): ReturnType<ChildApi[Name]> {
    const { launch, limit } = this;
    const isLoading = question === 'load';
    return new Promise<unknown>((resolve, reject) => {
      const late = `it ${isLoading ? 'never finished loading' : 'stopped responding'} in ${limit} ms. A larger --timeout gives it longer`;
      const timer = setTimeout(() => this.onOutcome?.({ problem: late }), Math.min(limit, LONGEST_TIMER_MS));
      this.onOutcome = (outcome) => {
        clearTimeout(timer);
        this.onOutcome = undefined;
        if ('result' in outcome) resolve(outcome.result);
        else reject(new Error(`Can't ${isLoading ? 'load' : 'use'} ${launch.name}: ${outcome.problem}`));
      };
      if (this.crash) this.onOutcome({ problem: this.crash });
      else this.child.send({ arborExpress: { question, args } } satisfies IpcMessage);
    }) as ReturnType<ChildApi[Name]>;
  }

  /** Ends the process, and all that it has started. */
  stop(): void {
    if (!running.delete(this)) return;
    try {
      process.kill(process.platform === 'win32' ? this.child.pid! : -this.child.pid!, 'SIGKILL');
    } catch {
      // It has ended already.
    }
  }
}
