import { createExHelpers, type ExHelpers } from '../../src/errors/ex';

/** Errors to throw. Every argument after the message goes into the array `info`. */
export const Ex: ExHelpers<unknown[]> = createExHelpers((...info: unknown[]) => ({
  info: info as unknown as Record<string, unknown>,
}));
