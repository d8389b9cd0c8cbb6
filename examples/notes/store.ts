/** Someone who has signed in. */
export interface User {
  name: string;
}

/** A user's note. */
export interface Note {
  id: number;
  owner: string;
  text: string;
  tags: string[];
  files: string[];
}

/** Users by their session's id. */
export const sessions = new Map<string, User>([['demo-session', { name: 'demo' }]]);

/** Everyone's notes. */
export const notes: Note[] = [];
