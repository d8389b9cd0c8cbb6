import { logger as consoleLogger, type Bundle } from '../../src/index';
import { logOf } from '../../src/internal';

const FALLBACKS = {
  error: consoleLogger.error,
  warn: consoleLogger.warn,
  info: consoleLogger.info,
  http: consoleLogger.info,
  verbose: consoleLogger.info,
  debug: consoleLogger.info,
  silly: consoleLogger.info,
  log: consoleLogger.info,
};

/** The logger of the older APIs. A branch may give any of its methods. */
export type Logger = Record<keyof typeof FALLBACKS, (...args: unknown[]) => void>;

/** The logger of the route that a bundle belongs to. A method that no branch gave writes to the console. */
export function loggerOf(bundle: Bundle): Logger {
  const log = logOf(bundle);
  const methods = Object.entries(FALLBACKS).map(([level, fallback]) => [
    level,
    (...args: unknown[]) => log.write(level, args, fallback),
  ]);
  return Object.fromEntries(methods);
}
