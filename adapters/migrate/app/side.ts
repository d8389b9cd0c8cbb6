// A "side" is one of the apps in a comparison: the old one, the new one or a baseline. These types let `compare` treat
// an app in memory, a child process and a URL alike.
import type { IncomingHttpHeaders } from 'node:http';
import type { toTestRequest } from '../../../src/internal';

/** A request as it goes on the wire. */
export type TestRequest = ReturnType<typeof toTestRequest>;

/** A request whose body is buffered. */
export type WholeRequest = Omit<TestRequest, 'body'> & { body: Buffer | undefined };

/** A whole response, with its body decompressed. */
export interface HttpAnswer {
  status: number;
  headers: IncomingHttpHeaders;
  body: Buffer;
  receivedAt: number;
  /** Whether more was still to come, as in an event stream. */
  isOpen?: boolean;
  /** When the app was started. */
  runStart?: number;
  /** The text of the request, which the answer may echo. */
  asked?: string;
  /** What the request sent, as values, each by its place. */
  inputs?: Map<string, string>;
  /** On the new side: what its run sent in place of each value that the old run sent. */
  replaced?: Map<string, { place: string; value: string }[]>;
  /** The app's host and folder, which are others in another run. */
  host?: string;
  root?: string;
}

/** The result of sending a request. If no response came, `answer` is a string that says why. */
export interface SendResult {
  answer: HttpAnswer | string;
  /** The cookies that were set, even if the answer was cut. */
  setCookies: string[];
  servedBy: 'arbor' | 'host' | 'unknown';
  /** The method and url of the Arbor route that it entered last. */
  route?: string;
}

/** An Arbor route that no request entered. `url` lacks the mount path, and `path` has it where it is known. */
export interface Unreached {
  method: string;
  url: string;
  path?: string;
  /** The file that mounts it, where that is known in place of the path. */
  file?: string;
}

/** One of the apps that are compared, wherever it runs. */
export interface Side {
  /** Rejects only if the app can't be asked any more. */
  send(request: WholeRequest, timeout: number): Promise<SendResult>;
  unreached(): Promise<Unreached[]>;
}
