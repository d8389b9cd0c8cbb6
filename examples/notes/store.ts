// The app's data. It is kept in memory, and uploads go in a temporary folder.
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Ex } from 'arbor-express';

export interface User {
  name: string;
}

export interface Note {
  id: number;
  owner: string;
  text: string;
  tags: string[];
  filename?: string;
}

const users = [{ name: 'demo', password: 'green tea' }];
const uploads = mkdtempSync(join(tmpdir(), 'notes-'));

/** Everyone's notes. */
export const allNotes: Note[] = [];

/** Whether a user has this password. A real app compares hashes. */
export function isPassword(name: string, password: string): boolean {
  return users.some((user) => user.name === name && user.password === password);
}

/** The user that a session cookie names, or a 401. */
export async function userOf(name: string | undefined): Promise<User> {
  const user = users.find((each) => each.name === name);
  if (!user) throw Ex.Unauthorized('Sign in first');
  return { name: user.name };
}

export function notesOf(user: User): Note[] {
  return allNotes.filter(({ owner }) => owner === user.name);
}

/** One of a user's own notes, or a 404. */
export function find(id: string, user: User): Note {
  const note = notesOf(user).find((each) => String(each.id) === id);
  if (!note) throw Ex.NotFound('No such note');
  return note;
}

export function add(fields: { text: string; tags: string[] }, user: User): Note {
  const note = { id: allNotes.length + 1, owner: user.name, ...fields };
  allNotes.push(note);
  return note;
}

/** Where a note's file is kept. The client's name for a file is never used as a path. */
export function pathOf(note: Note): string {
  return join(uploads, String(note.id));
}
