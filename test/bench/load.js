// Starts contenders and loads them with wrk, on loopback.
const assert = require('node:assert/strict');
const { execFile, execFileSync, spawn } = require('node:child_process');
const { randomBytes } = require('node:crypto');
const { once } = require('node:events');
const { mkdirSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { promisify } = require('node:util');

const envFor = (library) => ({ ...process.env, NODE_ENV: 'production', ...(library && { LIBRARY: library }) });
// V8 is still compiling at 35,000 requests, however long they take, and that would count against the side with more code.
const WARM_UP = { requests: 50_000, seconds: 40 };
const ITEM = { id: '42', name: 'Sencha', inStock: true };

function postLoad(name, type, body, expected, { connections, pauseMs }) {
  mkdirSync('build/bench', { recursive: true });
  const script = `build/bench/${name}.lua`;
  writeFileSync(`build/bench/${name}.body`, body);
  writeFileSync(
    script,
    `wrk.method = "POST"\nwrk.headers["Content-Type"] = "${type}"\nwrk.body = io.open("build/bench/${name}.body", "rb"):read("*a")\n` +
      (pauseMs ? `function delay() return ${pauseMs} end\n` : ''),
  );
  return {
    path: '/',
    init: { method: 'POST', headers: { 'Content-Type': type }, body },
    expected,
    args: [`-c${connections}`, '-s', script],
  };
}

const LOADS = {
  item: (routes) => ({ path: `/r${routes - 1}/42`, expected: ITEM }),
  get: (routes) => ({ ...LOADS.item(routes), args: ['-c32'] }),
  rows: (routes) => ({ ...LOADS.get(routes), expected: Array(100).fill(ITEM) }),
  json() {
    const notes = Object.fromEntries(
      Array.from({ length: 16 }, (_, index) => [`note${index}`, 'Loose leaf, first flush, shade grown, in a tin. ']),
    );
    const body = JSON.stringify({
      name: ' Sencha ',
      email: 'jo@shop.example',
      quantity: '3',
      tags: ['green', 'loose'],
      ...notes,
    });
    return postLoad('json', 'application/json', body, { name: 'Sencha', quantity: 3, tags: 2 }, { connections: 32 });
  },
  upload({ pauseMs } = {}) {
    const boundary = '----FormBoundary7MA4YWxkTrZu0gW';
    const head = `--${boundary}\r\nContent-Disposition: form-data; name="file"; filename="a.bin"\r\nContent-Type: application/octet-stream\r\n\r\n`;
    const body = Buffer.concat([Buffer.from(head), randomBytes(5e6), Buffer.from(`\r\n--${boundary}--\r\n`)]);
    const type = `multipart/form-data; boundary=${boundary}`;
    // Each upload is some 80 chunks.
    return { ...postLoad('upload', type, body, { size: 5e6 }, { connections: 8, pauseMs }), warmUpRequests: 400 };
  },
};

/** How many requests were answered. */
async function wrk(url, load, seconds) {
  const args = ['-c', '1', 'wrk', '-t1', `-d${seconds}s`, '--timeout', '10s', ...load.args, url];
  const { stdout } = await promisify(execFile)('taskset', args);
  assert.doesNotMatch(stdout, /Non-2xx|Socket errors/);
  return Number(/(\d+) requests in/.exec(stdout)[1]);
}

/** Loads all contenders until the slowest has served that many requests, or the time is up. */
async function warmUp(loadAll, requests) {
  for (let served = 0, seconds = 0; served < requests && seconds < WARM_UP.seconds; seconds += 2)
    served += Math.min(...(await loadAll(2)));
}

async function reply(child) {
  return (await once(child, 'message', { signal: AbortSignal.timeout(30_000) }))[0];
}

function usage(child) {
  child.send('usage');
  return reply(child);
}

/**
 * Runs contenders on one core at the same time, so that noise hits them alike, and loads them from the other.
 * Gives each one's requests per second of its own CPU time, and its peak memory in MB.
 */
async function measureServers(contenders, { routes, load, seconds, nodeFlags = [] }) {
  const children = contenders.map(({ name, library }) =>
    spawn('taskset', ['-c', '0', process.execPath, ...nodeFlags, join(__dirname, 'servers.js'), name, routes], {
      env: envFor(library),
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    }),
  );
  try {
    const urls = (await Promise.all(children.map(reply))).map((port) => `http://127.0.0.1:${port}${load.path}`);
    const loadAll = (time) => Promise.all(urls.map((url) => wrk(url, load, time)));
    await warmUp(loadAll, load.warmUpRequests ?? WARM_UP.requests);
    const before = await Promise.all(children.map(usage));
    const counts = await loadAll(seconds);
    const after = await Promise.all(children.map(usage));
    for (const url of urls) assert.deepEqual(await (await fetch(url, load.init)).json(), load.expected);
    return after.map((used, at) => ({ rate: counts[at] / (used.seconds - before[at].seconds), memory: used.memory }));
  } finally {
    for (const child of children) child.kill();
  }
}

/** One run in a fresh process, in milliseconds. */
function measureWork(args, library) {
  const options = { env: envFor(library), encoding: 'utf8' };
  return { time: Number(execFileSync(process.execPath, [join(__dirname, 'in-process.js'), ...args], options)) };
}

module.exports = { LOADS, measureServers, measureWork };
