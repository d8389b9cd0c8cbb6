// Warns about losses that no check can detect, such as API docs that are generated from the routes' source.
import { where } from '../project/files';
import type { Moves } from './moves';

// These read routes from the source text. Nothing but its name tells such a package.
const SOURCE_READERS = /swagger-autogen|^express-openapi-gen$/;

/** The warnings to print at the top of the report. */
export function warningsOf({ project, texts, handlers }: Moves): string[] {
  const packages = new Set([...texts.keys()].flatMap((file) => project.settings.packagesOf(file)));
  const losing = handlers.filter(({ left, inline }) => !left && inline?.inferred && !inline.inferred.from);
  const places = losing.map(where).join(', ');
  return [
    ...[...packages]
      .filter((name) => SOURCE_READERS.test(name))
      .map(
        (name) =>
          `${name} reads your routes from their source, and does not know Arbor. Its document would lose the parameters and statuses of a moved handler, and every path in a branch. ` +
          'Generate the document once before the move and keep it as a file, or leave the files that it reads out of the move.',
      ),
    ...(losing.length > 0
      ? [
          `Express may have inferred the types of req.body, req.query or res.locals from middleware, and an action does not. Write Request<…> into toHandler<…> or ExpressBundle<…> at ${places}.`,
        ]
      : []),
  ];
}
