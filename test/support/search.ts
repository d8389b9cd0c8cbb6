// `npm run test:long` has 120 runs. For a longer search: RUNS=5000 SEED=7 npx jest test/compat
export const numRuns = Number(process.env.RUNS ?? 30);
export const seed = Number(process.env.SEED ?? 2026);
