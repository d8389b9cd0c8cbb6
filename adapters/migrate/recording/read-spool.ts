// Merges the spool files of all recorded processes (see spool.ts) into one ordered list of requests.
import { closeSync, createReadStream, openSync, readdirSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { addTo } from '../lists/groups';
import { BYTES, type GuardRun, type Line, type MovedRoute, type ByteRange, type Spooled, type TestName } from './spool';

/** A request whose bodies are still in `file`. */
export type SpooledRequest = Spooled & { file: string };

/** Everything that the processes of a command recorded, except the bodies. */
export interface Spools {
  /** In the order of their arrival. */
  requests: SpooledRequest[];
  routes: (MovedRoute & { isReached: boolean })[];
  /** In the order of their sites. */
  guards: GuardRun[];
}

type PortUse = { sender: TestName; order: string };

const byOrder = (a: { order: string }, b: { order: string }): number => Number(BigInt(a.order) - BigInt(b.order));
const bySite = (a: { site: string }, b: { site: string }): number =>
  a.site.localeCompare(b.site, 'en', { numeric: true });
const keyOf = ({ site, method, url }: MovedRoute): string => JSON.stringify([site, method, url]);

/** Reads the spools in a folder. */
export async function readSpools(folder: string): Promise<Spools> {
  const requests: SpooledRequest[] = [];
  const senders = new Map<number, PortUse[]>();
  const mounted = new Map<string, MovedRoute>();
  const guards = new Map<string, GuardRun>();
  const replaced = new Set<string | undefined>();
  for (const name of readdirSync(folder).filter((each) => /^[\d-]+$/.test(each))) {
    const byId = new Map<number, SpooledRequest>();
    for await (const text of createInterface({ input: createReadStream(join(folder, name)) })) {
      const line = parseLine(text);
      if (!line) continue;
      if ('sender' in line) {
        addTo(senders, line.port, line);
      } else if ('guard' in line) {
        guards.set(line.guard.site, { ...guards.get(line.guard.site), ...line.guard });
      } else if ('mounted' in line) {
        for (const route of line.mounted) mounted.set(keyOf(route), route);
        replaced.add(line.replacedSite);
      } else {
        const { received = [], sent = [], routes = [], ...fields } = line;
        const fresh = {
          file: join(folder, name + BYTES),
          received: [],
          sent: [],
          routes: [],
        } as Partial<SpooledRequest>;
        const request = Object.assign(byId.get(line.id) ?? fresh, fields) as Required<SpooledRequest>;
        request.received.push(...received);
        request.sent.push(...sent);
        request.routes.push(...routes);
        byId.set(line.id, request);
      }
    }
    for (const request of byId.values()) requests.push(request);
  }
  nameSenders(requests.sort(byOrder), senders);
  return {
    requests,
    guards: [...guards.values()].sort(bySite),
    routes: listRoutes(
      [...mounted.values()].filter(({ site }) => !replaced.has(site)),
      requests,
    ),
  };
}

function parseLine(text: string): Line | undefined {
  try {
    return JSON.parse(text);
  } catch {
    // A process that was killed may leave half a line.
    return undefined;
  }
}

/** Gives each request the test that last said, before it came, that it would send from that port. */
function nameSenders(requests: SpooledRequest[], senders: Map<number, PortUse[]>): void {
  for (const list of senders.values()) list.sort(byOrder);
  for (const request of requests) {
    const list = senders.get(request.clientPort ?? 0) ?? [];
    while (list.length > 0 && byOrder(list[0], request) < 0) {
      const { sender } = list.shift()!;
      if (sender.name || !request.test.name) request.test = sender;
    }
  }
}

function listRoutes(mounted: MovedRoute[], requests: SpooledRequest[]): Spools['routes'] {
  const reached = new Map(requests.flatMap(({ routes = [] }) => routes).map((route) => [keyOf(route), route]));
  const all = [...new Map([...mounted.map((route) => [keyOf(route), route] as const), ...reached]).values()];
  const labelled = new Set(all.filter(({ method }) => method).map(({ site }) => site));
  return all
    .filter(({ site, method }) => method || !labelled.has(site))
    .map((route) => ({ ...route, isReached: reached.has(keyOf(route)) }))
    .sort(bySite);
}

/** The bytes of one body. */
export function readSpans(file: string, spans: ByteRange[] = []): Buffer {
  const bytes = Buffer.alloc(spans.reduce((sum, [, length]) => sum + length, 0));
  if (bytes.length === 0) return bytes;
  const descriptor = openSync(file, 'r');
  let at = 0;
  for (const [offset, length] of spans) at += readSync(descriptor, bytes, at, length, offset);
  closeSync(descriptor);
  return bytes;
}
