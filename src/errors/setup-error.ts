import { inspect } from 'node:util';

/** The stable codes of set-up errors. */
export const SETUP_CODES = ['ARBOR_BAD_TREE', 'ARBOR_BAD_URL', 'ARBOR_OLD_API', 'ARBOR_BAD_ARGUMENT'] as const;

/** An error for misuse of the library. The message says where the mistake is, what is wrong and how to fix it. */
export function setupError(code: (typeof SETUP_CODES)[number], where: string, problem: string): TypeError {
  return Object.assign(new TypeError(`${where}: ${problem}`), { code });
}

/** A set-up error for an invalid argument. */
export function badArgument(where: string, problem: string): TypeError {
  return setupError('ARBOR_BAD_ARGUMENT', where, problem);
}

/** Formats a value briefly, for an error message. */
export function shown(value: unknown): string {
  return inspect(value, { depth: 0, breakLength: Infinity, maxArrayLength: 3, maxStringLength: 80 });
}

/** Refuses options with a misspelt key or a value of the wrong `typeof`. */
export function checkOptions(where: string, options: unknown, expected: Readonly<Record<string, string>>): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw badArgument(where, `the options must be an object, not ${shown(options)}.`);
  }
  for (const key of Object.keys(options)) {
    const value = (options as Record<string, unknown>)[key];
    if (!Object.hasOwn(expected, key)) {
      throw badArgument(where, `unknown option "${key}". Use one of: ${Object.keys(expected).join(', ')}.`);
    }
    const type = Array.isArray(value) ? 'array' : typeof value;
    const wanted = expected[key];
    if (type !== wanted && value !== undefined && wanted !== 'anything' && !wanted.includes(type)) {
      throw badArgument(where, `"${key}" must be of type ${expected[key]}, not ${shown(value)}.`);
    }
  }
}
