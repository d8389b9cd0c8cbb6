// What a function does to a request or a response that the code after it could notice.
import type { NodePath } from '@babel/traverse';
import type { Function as FunctionNode } from '@babel/types';
import {
  argumentsOf,
  contains,
  identifierOf,
  isCalled,
  memberOf,
  methodOf,
  parentOf,
  startOf,
  withCasts,
} from '../../project/nodes';
import { isAnswering } from './res-methods';

/** One such thing. A plainer form of a handler is the same only in a project that lacks it. */
export type Habit =
  /** It sets a status and leaves the answer to later code, whose `res.status(200)` then matters. */
  | 'leavesStatus'
  /** It wraps `res.send` or `res.json`, or sets a type and goes on, so that `send()` does more than `end()`. */
  | 'changesSend'
  /** It is error middleware that may read or send the status which a failed handler had set. */
  | 'showsStatus'
  /** It is error middleware that gives each answer a status of its own. */
  | 'answersErrors'
  /** It puts another object in the place of `req.params` or `req.query`, or changes the url. */
  | 'replacesInput';

/** A use of a parameter: the members in its chain of calls, and whether the last of those is assigned to. */
interface Chain {
  names: string[];
  isSet: boolean;
  top: NodePath;
}

/** The habits of a function. */
export function habitsOf(fn: NodePath<FunctionNode>): Habit[] {
  const names = fn.node.params.map((each) => identifierOf(each) ?? '');
  const usesAt = (at: number): NodePath[] => fn.scope.getOwnBinding(names[at] ?? '')?.referencePaths ?? [];
  const at = names.findIndex((name) => /^_?res(?:p|ponse)?$/.test(name));
  const replaces = usesAt(names.findIndex((name) => /^_?req(?:uest)?$/.test(name)))
    .map(chainOf)
    .some(({ names: [name], isSet, top }) =>
      name ? isSet && /^(?:params|query|url)$/.test(name) : /^(?:assign|definePropert)/.test(methodOf(parentOf(top))),
    );
  const chains = usesAt(at).map(chainOf);
  const answers = chains.filter((chain) => !chain.isSet && chain.names.some(isAnswering));
  const loose = chains.filter((chain) => !answers.includes(chain));
  const isError = (use: NodePath): boolean => isCalled(use) && argumentsOf(parentOf(use)).length > 0;
  const goesOn = answers.length === 0 || !usesAt(at + 1).every(isError);
  const isForErrors = names.length === 4 && at === 2 && /^_?(?:e|err\w*|ex\w*)$/.test(names[0]);
  const hasOwnStatus = (answer: Chain): boolean =>
    setsStatus(answer) || loose.some((chain) => setsStatus(chain) && comesBefore(chain.top, answer.top));
  const showsStatus =
    loose.some(({ names: [name], isSet }) => !name || (name === 'statusCode' && !isSet)) ||
    !answers.every(hasOwnStatus);
  const found: Record<Habit, boolean> = {
    leavesStatus: goesOn && loose.some(setsStatus),
    changesSend: loose.some((chain) =>
      chain.isSet ? /^(?:send|json)$/.test(chain.names[0]) : goesOn && setsType(chain),
    ),
    showsStatus: isForErrors && showsStatus,
    answersErrors: isForErrors && answers.length > 0,
    replacesInput: replaces,
  };
  return (Object.keys(found) as Habit[]).filter((habit) => found[habit]);
}

function chainOf(use: NodePath): Chain {
  const names: string[] = [];
  let top = withCasts(use);
  for (let name = memberOf(top); name !== undefined; name = memberOf(top)) {
    names.push(name);
    top = parentOf(top);
    if (!isCalled(top)) break;
    top = parentOf(top);
  }
  return { names, isSet: top.key === 'left' && top.parent.type === 'AssignmentExpression', top };
}

const setsStatus = ({ names, isSet }: Chain): boolean =>
  names.some((name) => /^(?:status|sendStatus|redirect|writeHead)$/.test(name) || (isSet && name === 'statusCode'));

const setsType = ({ names, top }: Chain): boolean =>
  names.some((name) => /^(?:type|contentType)$/.test(name)) ||
  contains(top.node, (node) => node.type === 'StringLiteral' && /^content-type$/i.test(node.value));

/** Whether an expression is a statement that has always run when another is reached. */
function comesBefore(first: NodePath, second: NodePath): boolean {
  const statement = parentOf(first, first.key === 'left' ? 2 : 1);
  const isAround = statement.isExpressionStatement() && statement.inList && parentOf(statement).isAncestor(second);
  return isAround && startOf(first.node) < startOf(second.node);
}
