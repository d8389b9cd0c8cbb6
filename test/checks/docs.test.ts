import { readFileSync } from 'node:fs';
import * as limits from '../../src/body/limits';
import { SETUP_CODES } from '../../src/errors/setup-error';
import { brokenLinks, pagesIn } from '../checks/links';

const read = (page) => readFileSync(page, 'utf8');

test('the docs list the codes of set-up errors', () => {
  expect(read('docs/reference/routing.md').match(/ARBOR_\w+/g)).toEqual(SETUP_CODES);
});

test('the docs state each limit of getBody', () => {
  for (const limit of Object.values(limits).filter(Number.isFinite))
    expect(read('docs/reference/bodies.md')).toContain(` ${limit.toLocaleString('en')} `);
});

test.each(pagesIn('.'))('the links in %s lead somewhere', (page) => expect(brokenLinks(page)).toEqual([]));
