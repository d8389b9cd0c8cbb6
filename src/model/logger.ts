import { format } from 'node:util';
import { isError } from '../errors/ex';
import { ignore, markAsHandled } from '../errors/promises';

/** One method of a logger. */
export type LoggerFn = (...args: unknown[]) => void;

/** The logger of a branch. A method that you omit is inherited from the parent branch, or from the default logger. */
export interface Logger {
  error?(...args: unknown[]): unknown;
  warn?(...args: unknown[]): unknown;
  info?(...args: unknown[]): unknown;
}

/** Escapes control characters, so that a client's text can't drive a terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

// Later lines are indented, so that a message can't forge an entry of its own.
function entry(args: unknown[]): string {
  return format(...args)
    .split('\n')
    .map(printable)
    .join('\n  ');
}

/** The default logger: the console, with control characters escaped. */
export const logger: Required<Logger> = {
  error: (...args) => console.error(entry(args)),
  warn: (...args) => console.warn(entry(args)),
  info: (...args) => console.info(entry(args)),
};

/** A logger that drops everything. */
export const silentLogger: Required<Logger> = { error: ignore, warn: ignore, info: ignore };

type Method = (...args: unknown[]) => unknown;

/** The loggers that apply to a route, nearest first. Writing to it never throws. */
export class Log {
  private readonly info: Method | undefined;

  constructor(private readonly loggers: readonly Logger[] = []) {
    this.info = this.owner('info')?.info;
  }

  /** The log of a child branch or route. */
  extend(child: Logger | undefined): Log {
    return child ? new Log([child, ...this.loggers]) : this;
  }

  /** Whether to log each request. A mounted branch leaves that to its host, unless it has its own `info` method. */
  wantsRequests({ hasHost }: { hasHost: boolean }): boolean {
    return this.info ? this.info !== ignore : !hasHost;
  }

  /** Logs an error and the method and path of its request. */
  error(error: unknown, label: string): void {
    const owner = this.owner('error');
    // A logger that is a stream, such as winston's, always treats its first argument as the message.
    const wantsText = typeof owner?.log === 'function' && typeof owner.write === 'function' && isError(error);
    this.write(
      'error',
      wantsText ? [`${label}:`, { message: error.message, stack: error.stack, error }] : [error, label],
    );
  }

  /** Calls the nearest logger that has this method, or `fallback`. */
  write(level: string, args: unknown[], fallback: Method = logger[level as keyof Logger]): void {
    try {
      const owner = this.owner(level);
      const result = owner ? owner[level](...args) : fallback(...args);
      if (result) void markAsHandled(Promise.resolve(result));
    } catch {
      // A broken logger must not cost a client its answer, and there is nowhere left to report it.
    }
  }

  private owner(level: string): Record<string, Method> | undefined {
    return (this.loggers as Record<string, Method>[]).find((each) => typeof each[level] === 'function');
  }
}
