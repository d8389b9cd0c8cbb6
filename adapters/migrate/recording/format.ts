// The recording format: HAR 1.2, with fields of our own that start with "_".

/** The `creator.name` of a HAR file that `record` wrote. */
export const CREATOR = 'arbor-express';

/** The version of what `record` adds to HAR 1.2, in `creator.version`. */
export const FORMAT = 2;

/** A request in a HAR. */
export interface HarRequest {
  method: string;
  url: string;
  headers?: HarParam[] | null;
  cookies?: HarParam[] | null;
  queryString?: HarParam[] | null;
  postData?: PostData | null;
  bodySize?: number;
  /** Set by `record` on a body that it did not keep. */
  _bodyMissing?: boolean;
  /** Set by `record` where the target is no URL. */
  _target?: string;
}

/** A name and value in a HAR. */
export interface HarParam {
  name: string;
  value?: string | null;
  fileName?: string | null;
  contentType?: string | null;
}

/** The body of a request in a HAR. */
export interface PostData {
  mimeType?: string | null;
  text?: string | null;
  encoding?: string;
  params?: HarParam[] | null;
  /** A file beside the HAR that holds the body, as Playwright writes it. */
  _file?: string;
}
