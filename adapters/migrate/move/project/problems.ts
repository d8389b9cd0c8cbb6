import { groupBy } from '../../lists/groups';

/** What a linter or the compiler finds in a file. */
export interface Problem {
  file: string;
  line: number;
  /** The rule, or the compiler's code. */
  code: string;
  text: string;
}

/** Returns the problems not in `known`. Lines and messages can shift, so they are counted by file and code. */
export function newProblems(problems: Problem[], known: Problem[]): Problem[] {
  const keyOf = ({ file, code }: Problem): string => `${code} ${file}`;
  const old = groupBy(known, keyOf);
  const takes = (problem: Problem, isExact: boolean): boolean => {
    const alike = old.get(keyOf(problem)) ?? [];
    const at = alike.findIndex(({ text }) => !isExact || text === problem.text);
    return at !== -1 && alike.splice(at, 1).length > 0;
  };
  return problems.filter((each) => !takes(each, true)).filter((each) => !takes(each, false));
}
