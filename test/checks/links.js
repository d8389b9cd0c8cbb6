const { existsSync, readdirSync, readFileSync } = require('node:fs');
const { dirname, join } = require('node:path');

/** The anchors that GitHub gives the headings of a page. */
function anchorsOf(page) {
  const counts = new Map();
  return readFileSync(page, 'utf8')
    .match(/^#+ .*/gm)
    .map((line) => {
      const plain = line
        .replace(/^#+ /, '')
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-');
      counts.set(plain, (counts.get(plain) ?? -1) + 1);
      return counts.get(plain) > 0 ? `${plain}-${counts.get(plain)}` : plain;
    });
}

/** The pages of the manual in a checkout or an installed copy. */
const pagesIn = (root) =>
  ['README.md', ...readdirSync(join(root, 'docs'), { recursive: true }).map((name) => `docs/${name}`)]
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(root, name));

/** The links of a page that lead nowhere. */
function brokenLinks(page) {
  const links = [
    ...readFileSync(page, 'utf8')
      .replace(/^```[^]*?^```/gm, '')
      .matchAll(/\]\(([^)#]*)(?:#([^)]*))?\)/g),
  ];
  const isBroken = ([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
  };
  return links.filter(isBroken).map(([link]) => link);
}

module.exports = { brokenLinks, pagesIn };
