/** The flags of `move`. */
export interface MoveOptions {
  isDry: boolean;
  branches: boolean;
  guards?: boolean;
  force?: boolean;
  format?: string;
  json?: boolean;
  skipsLint?: boolean;
  skipsTypes?: boolean;
  ignorePaths?: string[];
  ignoreHeaders?: string[];
  /** The command that runs the suite, or no words. */
  command: string[];
}
