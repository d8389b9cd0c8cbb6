import { onFirstUse } from '../../src/internal';

/** Express, loaded when it is first needed: a tracer sees it only if it starts first, and our import may stand above that. */
export const loadExpress = onFirstUse<typeof import('express')>(() => require('express'));
