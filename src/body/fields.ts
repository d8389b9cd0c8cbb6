// Reads and writes fields that a client has named, without ever touching the object's prototype.
import { File } from 'node:buffer';
import { define } from '../errors/define';
import { MAX_NAME_LENGTH, nameTooLong } from './limits';
import type { FilePart } from './options';

/** A parsed body that has fields. */
export type Fields = Record<string, unknown>;

/** Whether a parsed body is an object, and so has fields. */
export function hasFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Reads an own field, so that inherited names such as `constructor` count as absent. */
export function getField<Value>(fields: Record<string, Value>, name: string): Value | undefined {
  return Object.hasOwn(fields, name) ? fields[name] : undefined;
}

/** Sets a field. `__proto__` is a field like any other. */
export function setField(fields: Fields, name: string, value: unknown): void {
  if (name === '__proto__') define(fields, name, value);
  else fields[name] = value;
}

/** Adds a form's value. A name that repeats becomes an array. */
export function addField(fields: Fields, name: string, value: unknown): void {
  if (name.length > MAX_NAME_LENGTH) throw nameTooLong();
  const earlier = getField(fields, name);
  if (Array.isArray(earlier)) earlier.push(value);
  else setField(fields, name, earlier === undefined ? value : [earlier, value]);
}

/** Adds each upload to the fields as a `File`, which is what a schema expects. */
export function addFiles(fields: Fields, files: readonly FilePart[]): void {
  for (const { name, data, filename, contentType } of files)
    addField(fields, name, new File([data], filename, { type: contentType }));
}
