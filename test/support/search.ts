// The size and seed of the property tests. For a longer search: RUNS=5000 SEED=7 npm run test:all -- property
import { quickOrAll } from './matrix';

export const numRuns = Number(process.env.RUNS ?? quickOrAll(6, 120));
export const seed = Number(process.env.SEED ?? 2026);
