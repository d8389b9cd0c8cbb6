// `npm test` runs every feature, on a part of each matrix. `npm run test:all` sets TEST_ALL, and runs everything.
const runsAll = Boolean(process.env.TEST_ALL);

/** The first value under `npm test`, and the second under `npm run test:all`. */
export const quickOrAll = (quick, all) => (runsAll ? all : quick);

/** The rows of a matrix to run: those that `isQuick` picks under `npm test`, and all under `npm run test:all`. */
export function sample(rows, isQuick) {
  const picked = rows.filter(isQuick);
  if (picked.length === 0) throw new Error(`No row is left for npm test by ${isQuick}`);
  return quickOrAll(picked, rows);
}

/** Under `npm test`, every second row. With Express's major as `turn`, the two releases take the rows in turn. */
export const everySecond = (rows, turn = 0) => sample(rows, (_, at) => at % 2 === turn % 2);

/** Under `npm test`, every fourth row, for a table whose rows each start a process. */
export const everyFourth = (rows, turn = 0) => sample(rows, (_, at) => at % 4 === turn % 4);

/** `test`, for a slow variant of a feature that another test runs too. `npm test` reports it as skipped. */
export const slowTest = quickOrAll(test.skip, test);

/** The same for `test.concurrent`. */
export const slowConcurrentTest = quickOrAll(test.skip, test.concurrent);
