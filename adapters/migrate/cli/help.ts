/** What `--help` prints. */
export const HELP = `Usage:
  arbor-express compare <before> <after> --requests <file> [options]
  arbor-express routes <module> [--json]

compare sends each request to both apps, in this process, and shows every answer
that a client could tell apart. It contacts no recorded host.

  The requests really run, writes included. Point both apps at test data.

  --requests <file>       a HAR file, or a JSON list of { method, url, headers, body }
  --origin <origin>       take only this origin's requests from a HAR; repeatable
  --ignore-header <name>  leave a header out; repeatable
  --ignore-path <path>    leave a JSON path out, such as 'items[*].id'; repeatable
  --timeout <ms>          how long each side has for a request (default: 5000)
  --json                  print the report as JSON

routes prints the routes of a branch or app, most specific first.

A module is CommonJS or ESM, and exports its app as the default or as "app".
Exit status: 0 same, 1 different, 2 misuse.`;
