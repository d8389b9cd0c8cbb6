/** Caches a function's result for each object, for as long as that object lives. Other keys need a `Map`. */
export function memoized<Key, Result>(
  work: (key: Key) => Result,
  results: NoInfer<Pick<Map<Key, Result>, 'has' | 'get' | 'set'>> = new WeakMap() as Map<Key, Result>,
): (key: Key) => Result {
  return (key) => {
    if (!results.has(key)) results.set(key, work(key));
    return results.get(key) as Result;
  };
}
