import { join, resolve, sep } from 'node:path';
import { Ex, staticDirectory, type Action } from '../../src/index';
import { checkOptions, resolveLocation } from '../../src/internal';

/** The options of `staticFiles`. Paths are from the working directory. */
export interface StaticFilesOptions {
  /** Default: `/public`. */
  dir?: string;
  /** Files and folders that are not served. */
  exclude?: readonly string[];
  /** Types by extension. */
  mime?: Record<string, string>;
}

/** `staticDirectory`, with exclusions. */
export function staticFilesAction(options: StaticFilesOptions = {}): Action {
  checkOptions('staticFiles', options, { dir: 'string', exclude: 'array', mime: 'object' });
  const { dir = '/public', exclude = [], mime } = options;
  const serve = staticDirectory({ location: dir, contentTypes: mime });
  const root = resolveLocation(dir);
  const excluded = exclude.map((path) => resolve(resolveLocation(path)));

  return (bundle) => {
    const path = join(root, bundle.params.wild ?? '');
    if (excluded.some((each) => path === each || path.startsWith(each + sep))) throw Ex.NotFound();
    return serve(bundle);
  };
}
