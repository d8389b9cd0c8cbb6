import { createApp, silentLogger } from 'arbor-express';
import { post } from './branches';
import { viaInject } from './clients';

export const BOUNDARY = 'XbOUndary7';
export const JSON_TYPE = { 'Content-Type': 'application/json' };
export const FORM = { 'Content-Type': 'application/x-www-form-urlencoded' };
export const MULTIPART = { 'Content-Type': `multipart/form-data; boundary=${BOUNDARY}` };

export function multipart(parts, eol = '\r\n') {
  const pieces = parts.flatMap(({ name, filename, type, data, disposition }) => [
    `--${BOUNDARY}${eol}Content-Disposition: `,
    disposition ?? `form-data; name="${name}"${filename === undefined ? '' : `; filename="${filename}"`}`,
    type ? `${eol}Content-Type: ${type}` : '',
    eol,
    eol,
    data,
    eol,
  ]);
  return Buffer.concat([...pieces, `--${BOUNDARY}--${eol}`].map((piece) => Buffer.from(piece)));
}

/** A branch whose one route leaves the outcome of getBody in `seen.outcome`: the result, or `{ status, message }`. */
export function probe(options) {
  const seen = {};
  const action = async ({ getBody }) => {
    seen.outcome = await getBody(options).catch((error) => ({ status: error.statusCode, message: error.message }));
  };
  return { seen, branch: { logger: silentLogger, routes: [post('/', action)] } };
}

/** The outcome of getBody with no host. */
export async function readBody(options, body, headers) {
  const { seen, branch } = probe(options);
  await viaInject(createApp(branch), { method: 'POST', headers, body });
  return seen.outcome;
}
