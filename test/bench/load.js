// Starts contenders and loads them with wrk, on loopback.
const assert = require('node:assert/strict');
const { execFileSync, fork } = require('node:child_process');
const { randomBytes } = require('node:crypto');
const { once } = require('node:events');
const { mkdirSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');

const env = { ...process.env, NODE_ENV: 'production' };
const ITEM = { id: '42', name: 'Sencha', inStock: true };

function postLoad(name, type, body, expected, connections) {
  mkdirSync('build/bench', { recursive: true });
  const script = `build/bench/${name}.lua`;
  writeFileSync(`build/bench/${name}.body`, body);
  writeFileSync(
    script,
    `wrk.method = "POST"\nwrk.headers["Content-Type"] = "${type}"\nwrk.body = io.open("build/bench/${name}.body", "rb"):read("*a")\n`,
  );
  return {
    path: '/',
    init: { method: 'POST', headers: { 'Content-Type': type }, body },
    expected,
    args: [`-c${connections}`, '-s', script],
  };
}

const LOADS = {
  get: (path) => ({ path, expected: ITEM, args: ['-c32'] }),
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
    return postLoad('json', 'application/json', body, { name: 'Sencha', quantity: 3, tags: 2 }, 32);
  },
  upload() {
    const boundary = '----FormBoundary7MA4YWxkTrZu0gW';
    const head = `--${boundary}\r\nContent-Disposition: form-data; name="file"; filename="a.bin"\r\nContent-Type: application/octet-stream\r\n\r\n`;
    const body = Buffer.concat([Buffer.from(head), randomBytes(5e6), Buffer.from(`\r\n--${boundary}--\r\n`)]);
    return postLoad('upload', `multipart/form-data; boundary=${boundary}`, body, { size: 5e6 }, 8);
  },
};

function wrk(url, load, seconds) {
  const output = execFileSync('wrk', ['-t1', `-d${seconds}s`, '--timeout', '10s', ...load.args, url], {
    encoding: 'utf8',
  });
  assert.doesNotMatch(output, /Non-2xx|Socket errors/);
  return Number(/Requests\/sec:\s+([\d.]+)/.exec(output)[1]);
}

/** One run on a fresh, warmed process: requests a second, and its peak memory in MB. */
async function measureServer(name, routes, load, seconds) {
  const child = fork(join(__dirname, 'servers.js'), [name, routes], { env });
  try {
    const url = `http://127.0.0.1:${(await once(child, 'message', { signal: AbortSignal.timeout(30_000) }))[0]}${load.path}`;
    wrk(url, load, 2);
    const rate = wrk(url, load, seconds);
    assert.deepEqual(await (await fetch(url, load.init)).json(), load.expected);
    child.send('memory');
    return { rate, memory: (await once(child, 'message'))[0] };
  } finally {
    child.kill();
  }
}

/** One run in a fresh process, in milliseconds. */
function measureWork(name, count) {
  return {
    time: Number(
      execFileSync(process.execPath, [join(__dirname, 'in-process.js'), name, count], { env, encoding: 'utf8' }),
    ),
  };
}

module.exports = { LOADS, measureServer, measureWork };
