import type { inject } from '../../../src/index';

/** An app, a router, a branch or a server: whatever `inject` takes. */
export type Target = Parameters<typeof inject>[0];
