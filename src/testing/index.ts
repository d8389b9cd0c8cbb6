// The test client is loaded when a test first uses it, so that a server never pays for it.
import type { ServerResponse } from 'node:http';
import { Stream } from 'node:stream';
import { onFirstUse } from '../http/on-first-use';
import type { Bundle, BundleContext } from '../model/bundle';
import type { TestBundleOptions } from './create-test-bundle';
import type { Injection } from './inject';
import type { Target } from './target';
import type { InjectOptions, WithExtras } from './test-request';

const testBundle = onFirstUse<typeof import('./create-test-bundle')>(() => require('./create-test-bundle'));
/** Loads the code that runs a handler against a mock `res`. */
export const mockCall = onFirstUse<typeof import('./mock-call')>(() => require('./mock-call'));
const testClient = onFirstUse<typeof import('./inject')>(() => require('./inject'));

/**
 * Sends a request to an app in memory, without opening a port.
 * @example
 * const { res, getResponse } = inject({ routes: [{ method: 'GET', actions: [() => 'tea'] }] }, { url: '/' });
 * console.log(await getResponse(), res.statusCode); // tea 200
 */
export function inject(target: Target, options?: WithExtras<InjectOptions>): Injection {
  return testClient().inject(target, options);
}

/**
 * Creates a bundle for calling one action directly. With `body: null`, supply the body with `req.push()`.
 * @example
 * const greet = createAction(({ params }) => `Hello, ${params['name']}`);
 * greet(createTestBundle({ params: { name: 'demo' } }));
 */
export function createTestBundle<Context extends object = BundleContext>(
  options?: WithExtras<TestBundleOptions<Context>>,
): Bundle<Context & BundleContext> {
  return testBundle().createTestBundle(options as TestBundleOptions) as Bundle<Context & BundleContext>;
}

/** Whether `res` comes from an HTTP/1 or HTTP/2 server, and is not a mock. */
export function isRealResponse(res: unknown): boolean {
  return res instanceof Stream && (res as ServerResponse).req !== undefined;
}
