import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as limits from '../../src/body/limits';
import { SETUP_CODES } from '../../src/errors/setup-error';

const read = (page) => readFileSync(page, 'utf8');
const pages = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)];

test('the docs list the codes of set-up errors', () => {
  expect(read('docs/model.md').match(/ARBOR_\w+/g)).toEqual(SETUP_CODES);
});

test('the docs state each limit of getBody', () => {
  for (const limit of Object.values(limits).filter(Number.isFinite))
    expect(read('docs/bodies.md')).toContain(` ${limit.toLocaleString('en')} `);
});

test.each(pages)('the links in %s lead somewhere', (page) => {
  const broken = [...read(page).matchAll(/\]\(([^)#]*)(?:#([^)]*))?\)/g)].filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    const anchors = () =>
      read(target)
        .match(/^#+ .*/gm)
        .map((line) =>
          line
            .replace(/^#+ /, '')
            .toLowerCase()
            .replace(/[^\w -]/g, '')
            .replaceAll(' ', '-'),
        );
    return !existsSync(target) || (anchor && !anchors().includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
