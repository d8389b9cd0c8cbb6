// npm run soak [-- --requests 200000 --stream-mb 1024 --plant-leak]. Loopback only, and bounded in count and time.
const assert = require('node:assert/strict');
const { fork } = require('node:child_process');
const { once } = require('node:events');
const { mkdirSync, writeFileSync } = require('node:fs');
const { Agent } = require('node:http');
const { join } = require('node:path');
const { setTimeout: sleep } = require('node:timers/promises');
const { parseArgs } = require('node:util');
const { KINDS, open } = require('./requests');

const { values } = parseArgs({
  options: {
    requests: { type: 'string', default: '200000' },
    'stream-mb': { type: 'string', default: '1024' },
    'plant-leak': { type: 'boolean' },
  },
});
const CONNECTIONS = 256;
const MOUNTS = ['/middleware', '/router', '/compat', '/handler'];
const WARM_UP = 10_000;
// Node 20's heap swings by 200 KB between readings, which in a shorter round looks like a leak.
const ROUND = 20_000;
const MOST_ROUNDS = 8;
const MOST_BYTES_A_REQUEST = 16;
const MB = 2 ** 20;
const DECK = Object.entries(KINDS).flatMap(([name, [weight, send]]) => Array(weight).fill({ name, send }));
const inMb = (bytes) => `${(bytes / MB).toFixed(1)} MB`;

mkdirSync('build/soak', { recursive: true });
writeFileSync('build/soak/large.bin', Buffer.alloc(20 * MB));
const server = fork(join(__dirname, 'server.js'), values['plant-leak'] ? ['leak'] : [], {
  execArgv: ['--expose-gc', '--unhandled-rejections=strict'],
  env: { ...process.env, NODE_ENV: 'production' },
});

function abort(problem) {
  console.error(problem);
  server.kill();
  process.exit(1);
}
server.on('exit', (code) => abort(`The server crashed with status ${code}.`));
setTimeout(() => abort('A request hangs: the soak did not end in 20 minutes.'), 20 * 60_000);

async function ask(message) {
  server.send(message);
  return (await once(server, 'message'))[0];
}

async function load(port, count) {
  const agent = new Agent({ keepAlive: true, maxSockets: CONNECTIONS });
  let sent = 0;
  await Promise.all(
    Array.from({ length: CONNECTIONS }, async () => {
      while (sent < count) {
        const index = sent++;
        // A prime stride deals the whole deck, well mixed and the same on every run.
        const { name, send } = DECK[(index * 7919) % DECK.length];
        const mount = MOUNTS[Math.floor(index / DECK.length) % MOUNTS.length];
        await send({ port, agent, mount }, `id-${count}-${index}`).catch((error) =>
          abort(`Request ${index} (${name}, ${mount}): ${error.stack}`),
        );
      }
    }),
  );
  agent.destroy();
}

/** The server's figures once it has let go of its connections, or has had long enough to. */
async function atRest({ handles, files }) {
  for (let tries = 0; tries < 100; tries++) {
    await sleep(200);
    const now = await ask('sample');
    if (now.pending === 0 && now.handles <= handles && now.files <= files + 1) break;
  }
  await ask('collect');
  return ask('collect');
}

/** Warm-up grows the heap in steps and then stops. A leak grows it in every round, so two level rounds in a row rule one out. */
async function growthUntilLevel(port, start) {
  const growth = [];
  const isLevel = () => growth.length > 1 && growth.slice(-2).every((bytes) => bytes < MOST_BYTES_A_REQUEST);
  for (let last = start; !isLevel() && growth.length < MOST_ROUNDS;) {
    await load(port, ROUND);
    const now = await atRest(start);
    growth.push(Math.round((now.heapUsed - last.heapUsed) / ROUND));
    last = now;
  }
  return { growth, isLevel: isLevel() };
}

async function slowDownload(port, megabytes) {
  const start = await ask('collect');
  const [res] = await once(open({ port, mount: '/router' }, 'GET', `/stream/${megabytes}`).end(), 'response');
  const peak = { lead: 0, growth: 0 };
  let received = 0;
  let nextPause = 0;
  for await (const chunk of res) {
    received += chunk.length;
    if (received < nextPause) continue;
    nextPause += 8 * MB;
    await sleep(80);
    const now = await ask('sample');
    peak.lead = Math.max(peak.lead, now.produced - start.produced - received);
    peak.growth = Math.max(peak.growth, now.rss - start.rss);
  }
  assert.equal(received, megabytes * MB);
  return peak;
}

async function main() {
  const [port] = await once(server, 'message');
  const cold = await ask('collect');
  await load(port, WARM_UP);
  const warm = await atRest(cold);
  await load(port, Number(values.requests));
  const end = await atRest(warm);

  console.log(
    `${values.requests} requests of ${Object.keys(KINDS).length} kinds at ${CONNECTIONS} connections: every answer as expected.`,
  );
  console.log(`Heap after GC: ${inMb(warm.heapUsed)} warm, ${inMb(end.heapUsed)} at the end.`);
  console.log(`Handles: ${warm.handles} warm, ${end.handles} at the end. Open files: ${warm.files} and ${end.files}.`);
  assert.deepEqual([end.pending, end.warnings], [0, []], 'actions or streams were left pending, or Node warned');
  assert.ok(end.handles <= warm.handles && end.files <= warm.files, 'handles leaked');
  const { growth: rounds, isLevel } = await growthUntilLevel(port, end);
  console.log(`Bytes kept for each request, in further rounds of ${ROUND}: ${rounds.join(', ')}.`);
  assert.ok(isLevel, 'the heap keeps growing');

  const { lead, growth } = await slowDownload(port, Number(values['stream-mb']));
  console.log(
    `${values['stream-mb']} MB to a slow reader: at most ${inMb(lead)} ahead of it, resident memory up by ${inMb(growth)}.`,
  );
  assert.ok(lead < 64 * MB && growth < 100 * MB, 'the stream was buffered');
}

main().then(() => {
  server.removeAllListeners('exit').kill();
  process.exit(0);
}, abort);
