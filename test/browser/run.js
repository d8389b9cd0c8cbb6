// Logs in and uploads a file on the middle step in a real browser, then replays the browser's HAR between the steps.
const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const { once } = require('node:events');
const { existsSync, mkdirSync } = require('node:fs');
const { delimiter, join } = require('node:path');
const { chromium } = require('playwright-core');
const { bin } = require('../../package.json');

const OUT = 'build/browser';
const step = (number) => join(__dirname, `../../build/examples/migration/step${number}.js`);

function findChromium() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
  );
  return (
    process.env.CHROMIUM ??
    onPath.find(existsSync) ??
    assert.fail('No Chromium on PATH. Install it, or set CHROMIUM to its path.')
  );
}

async function browse(url, har) {
  const browser = await chromium.launch({ executablePath: findChromium(), args: ['--disable-gpu', '--disable-quic'] });
  try {
    const context = await browser.newContext({ recordHar: { path: har }, viewport: { width: 860, height: 640 } });
    const page = await context.newPage();
    const click = (name) => Promise.all([page.waitForEvent('load'), page.getByRole('button', { name }).click()]);
    await page.goto(url);
    await page.getByLabel('Name').fill('demo');
    await page.getByLabel('Password').fill('oolong');
    await page.screenshot({ path: `${OUT}/login.png` });
    await click('Log in');

    await page.getByLabel('Item').fill('<b>Thé</b> vert');
    await click('Order');
    await page
      .getByLabel('File')
      .setInputFiles({ name: 'reçu "1".txt', mimeType: 'text/plain', buffer: Buffer.from('paid') });
    await click('Upload');
    assert.equal(await page.getByRole('listitem').innerText(), 'reçu "1".txt 4 bytes');
    assert.equal(await page.getByRole('cell', { name: '<b>Thé</b> vert' }).count(), 1);
    await page.screenshot({ path: `${OUT}/shop.png` });

    const order = await page.evaluate(async () => {
      const init = {
        method: 'POST',
        headers: { 'Content-Type': 'application/json' },
        body: '{"item":"Assam","quantity":1}',
      };
      return (await fetch((await fetch('/api/orders', init)).headers.get('Location'))).json();
    });
    assert.deepEqual(order, { id: 3, item: 'Assam', quantity: 1, customer: 'demo' });
    await context.close();
  } finally {
    await browser.close();
  }
}

async function main() {
  mkdirSync(OUT, { recursive: true });
  const har = `${OUT}/shop.har`;
  const server = require(step(2)).default.listen(0, '127.0.0.1');
  await once(server, 'listening');
  await browse(`http://127.0.0.1:${server.address().port}`, har).finally(() => server.close());

  for (const [before, after] of [
    [0, 2],
    [2, 3],
  ]) {
    const { status, stdout } = spawnSync(
      process.execPath,
      [bin['arbor-express'], 'compare', step(before), step(after), '--requests', har, '--json'],
      { encoding: 'utf8' },
    );
    assert.equal(status, 0, stdout);
    const { results } = JSON.parse(stdout);
    assert.ok(results.some(({ request, servedBy }) => request.url.endsWith('/api/orders/3') && servedBy === 'arbor'));
    console.log(`Steps ${before} and ${after} give the same answers to the browser's ${results.length} requests.`);
  }
  console.log(`The browser test passed. Screenshots are in ${OUT}.`);
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
