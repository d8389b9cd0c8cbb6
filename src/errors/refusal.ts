// Registered, for a second copy of this package.
const REFUSAL: unique symbol = Symbol.for('arbor-express.refusal');

/** What a call of a guarded action rejects with when the guard has answered, so that its caller can't carry on. */
export class Refusal extends Error {
  readonly [REFUSAL] = true;

  /** `answer` is what the guard returned. */
  constructor(readonly answer: unknown) {
    super('A guard has answered this request, so the action behind it did not run');
  }
}

/** Whether a thrown value is a `Refusal`. */
export function isRefusal(thrown: unknown): thrown is Refusal {
  return typeof thrown === 'object' && thrown !== null && REFUSAL in thrown;
}
