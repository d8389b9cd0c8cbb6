// `res.status(404)` is set before the answer's value is worked out, and stays on an error that this throws.
import type { NodePath } from '@babel/traverse';
import type { Node } from '@babel/types';
import {
  argumentsOf,
  childOf,
  contains,
  identifierOf,
  keyOf,
  methodOf,
  parentOf,
  receiverOf,
} from '../../project/nodes';
import { isInert } from '../values/effects';
import type { Answer } from './answers';
import { cannotThrow } from './cannot-throw';
import type { Within } from './forms';
import { isConstant, lastNameOf, literalOf, mayBeStatus } from './status-value';

type Given = Pick<Within, 'names' | 'catchesErrors' | 'answers' | 'habits' | 'hasApp'>;

/** The call of `status` in an answer's chain. */
export const statusCallOf = ({ setters }: Answer): NodePath | undefined =>
  setters.find((each) => methodOf(each) === 'status');

/** Whether no client can tell if an answer's status is set only once its value is there. `set` is its call of `status`. */
export function canSetStatusLast(answer: Answer, set: NodePath, given: Given): boolean {
  const { call, setters } = answer;
  const { answers, habits, hasApp } = given;
  const [status, ...more] = argumentsOf(set);
  const later = setters.slice(setters.indexOf(set as never) + 1);
  if (
    !status ||
    !mayBeStatus(status) ||
    more.length > 0 ||
    later.some((each) => /^(?:status|write)/.test(methodOf(each)))
  )
    return false;
  const own = new Set(answers.flatMap((each) => each.setters.map(({ node }) => node.callee)));
  const setsOrReadsStatus = (root: Node): boolean =>
    contains(
      root,
      (node) =>
        node.type === 'MemberExpression' &&
        !own.has(node) &&
        isOnRes(node, answer) &&
        /^(?:status|writeHead)/.test(keyOf(node.property, node.computed) ?? ''),
    );
  const hasEffect = contains(status.node, ({ type }) => /Call|Await|Assignment|Update|New|Yield|Tagged/.test(type));
  if (setsOrReadsStatus(call.node) || (hasEffect && later.length > 0)) return false;
  const values = [...later, call].flatMap(argumentsOf);
  if (values.every((each) => (hasEffect ? isInert(each.node) && !each.isIdentifier() : cannotThrow(each, given))))
    return true;
  // What the value does could change a variable that the status is read from.
  const isFixed = isConstant(status) || status.scope.getBinding(identifierOf(status.node) ?? '')?.constant;
  const handler = call.findParent(
    (each) => each.isFunction() && Boolean(each.scope.getOwnBinding(given.names[1] ?? '')),
  );
  if (!isFixed || !handler || setsOrReadsStatus(handler.node)) return false;

  // 200 is what stands anyway.
  const number = literalOf(status) ?? (/^(?:OK|CREATED|ACCEPTED)$/i.test(lastNameOf(status.node)) ? 201 : undefined);
  if (number === 200 && !habits.has('leavesStatus') && !isRecovery(answer)) return true;
  // Express's own last handler keeps only a status of 400 or more, and sends 500 for any other.
  const isReplaced =
    habits.has('answersErrors') || (hasApp && number !== undefined && (number < 400 || number === 500));
  const isUnseen = isReplaced && !habits.has('showsStatus');
  const recoveries = answers.filter((each) => each !== answer && isRecovery(each));
  return isUnseen
    ? recoveries.every((each) => each.method === 'next' || opensWithStatus(each))
    : isSetByCatch(answer, given);
}

/** Whether an answer is given in a `catch`, of a `try` or of a promise. */
const isRecovery = ({ call }: Answer): boolean =>
  Boolean(
    call.findParent(
      (each) =>
        each.isCatchClause() ||
        (each.isFunction() &&
          (methodOf(parentOf(each)) === 'catch' || (each.key === 1 && methodOf(parentOf(each)) === 'then'))),
    ),
  );

const opensWithStatus = ({ setters, call }: Answer): boolean =>
  /^(?:status|sendStatus|redirect)$/.test(methodOf(setters[0] ?? call));

/** Whether the `catch` around an answer sets another status, and does nothing before that but log. */
function isSetByCatch({ call }: Answer, given: Given): boolean {
  const block = call.find((each) => each.isFunction() || (each.key === 'block' && each.parent.type === 'TryStatement'));
  const recovery = block?.key === 'block' ? childOf<NodePath[]>(parentOf(block), 'handler.body.body') : [];
  const last = given.answers.find(({ holder, whole }) => recovery.includes(holder) && whole.parentPath === holder);
  const isLog = (each: NodePath): boolean => {
    const log = each.isExpressionStatement() && childOf(each, 'expression');
    const isConsole = log && methodOf(log) && identifierOf(receiverOf(log).node) === 'console';
    return Boolean(isConsole) && argumentsOf(log as NodePath).every((one) => cannotThrow(one, given));
  };
  if (!last || !opensWithStatus(last) || last.method === 'redirect') return false;
  const [status] = argumentsOf(last.setters[0] ?? last.call);
  return Boolean(status) && isConstant(status) && recovery.slice(0, recovery.indexOf(last.holder)).every(isLog);
}

function isOnRes(member: Node, { setters }: Answer): boolean {
  const firstOf = (node: Node): Node =>
    node.type === 'MemberExpression'
      ? firstOf(node.object)
      : node.type === 'CallExpression'
        ? firstOf(node.callee)
        : node;
  return identifierOf(firstOf(member)) === identifierOf(firstOf(setters[0].node));
}
