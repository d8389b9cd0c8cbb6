// For a longer search: RUNS=5000 SEED=7 npx jest test/compat
export const numRuns = Number(process.env.RUNS ?? 120);
export const seed = Number(process.env.SEED ?? 2026);
