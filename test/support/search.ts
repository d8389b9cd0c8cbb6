// The size and seed of the property tests. For a longer search: RUNS=5000 SEED=7 npm run test:all -- property
import { quickOrAll } from './matrix';

export const numRuns = Number(process.env.RUNS ?? quickOrAll(4, 120));
export const seed = Number(process.env.SEED ?? 2026);

/** Jest's time limit for one search. */
export const searchTimeout = Math.max(numRuns, 30) * 3000;
