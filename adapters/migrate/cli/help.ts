/** What `--help` prints. */
export const HELP = `Usage:
  arbor-express move <paths...> [options] [-- <command>]
  arbor-express move --restore
  arbor-express status <module> [--json] [--check] [-- <its arguments>]
  arbor-express record --out <file> -- <command>
  arbor-express compare <before.har> <after.har> [--baseline <file>]... [options]
  arbor-express compare <before> <after> --guests [options]
  arbor-express compare <before> <after> --requests <file> [options]
  arbor-express routes <module> [--json]
  arbor-express --version

move rewrites the last handler of each Express route as an action in toHandler, and
says which it left and why. With a command, such as "npm test", it records that
before and after, and puts back each handler that changes an answer or fails a test.

  --branches              then turn each run of routes into a branch, in one mount()
  --guards                also turn the app's own guards into actions, if they can refuse
  --dry                   print the diff, and write nothing
  --force                 go on although git shows uncommitted changes, or there is no git
  --format <command>      format the changed files with this, in place of the project's
                          formatter and its linter's fixes; "none" formats nothing
  --skip-lint             don't run the project's linter before and after
  --skip-types            don't run the project's tsc before and after
  --ignore-header <name>, --ignore-path <path>
                          as for compare
  --restore               put back the files of a run that was killed
  --json                  print what became of each handler as JSON

status shows every route of an app, what has moved, and the hazards of the move.
It sends no request. With --check, a hazard is exit status 1.

record runs a command, such as "npm test", and writes the requests and answers of
its HTTP servers as a HAR file. That file holds credentials. The exit status is
the command's, or 2 if nothing was recorded.

compare shows every answer that a client could tell apart. Of two recordings it
sends nothing. With --guests or --requests, a side is a module, which runs in a
process of its own, or the URL of a running service. No recorded host is contacted.

  Those requests really run, writes included. Point both apps at test data.

  --baseline <side>       another run of the old side, to tell noise from change; repeatable
  --guests                ask every route with no credentials, and compare the statuses
  --requests <file>       replay a HAR file, or a JSON list of { method, url, headers, body }
  --strict                also fail for whatever is unproven, skipped or unreached
  --writes                send more than GET, HEAD and OPTIONS when a side is a URL
  --origin <origin>       replay only this origin's requests from a HAR; repeatable
  --ignore-header <name>  leave a header out; repeatable
  --ignore-path <path>    leave a JSON path out, such as 'items[*].id'; repeatable
  --timeout <ms>          how long a side has for a request (default: 5000); it has three
                          times that to start
  --json                  print the report as JSON

routes prints the Arbor routes of a branch or app, most specific first.

A module is JavaScript or TypeScript. It exports an app, a server or a factory,
or calls listen; no port is bound.
Exit status: 0 same, 1 different, 2 misuse or a crashed app.`;
