/** Defines an own property, bypassing any getter or setter that the object inherits, such as `__proto__`. */
export function define(target: object, key: PropertyKey, value: unknown, enumerable = true): void {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}
