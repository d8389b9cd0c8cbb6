import multer from 'multer';
import * as v from 'valibot';
import { z } from 'zod';
import { fromExpress } from 'arbor-express/express';
import { multipart, MULTIPART, probe } from '../../support/bodies';
import { viaInject as send } from '../../support/clients';

const title = { name: 'title', data: 'Tea' };
const photo = (data) => ({ name: 'photo', filename: 'a.png', type: 'image/png', data });

describe.each([
  ['alone', []],
  ['behind multer', [fromExpress(multer().any())]],
])('getBody with multipart, %s', (_, actions) => {
  async function read(options, ...parts) {
    const { seen, branch } = probe({ multipart: true, ...options });
    await send({ ...branch, actions }, { method: 'POST', headers: MULTIPART, body: multipart(parts) });
    return seen.outcome.status ? seen.outcome.message : [Object.keys(seen.outcome[0]), seen.outcome[1].length];
  }

  test('a file counts for required', async () => {
    for (const arrays of [[], ['photo']]) {
      expect((await read({ required: ['photo'], arrays }, title, photo('png')))[1]).toBe(1);
      expect(await read({ required: ['photo'], arrays }, title)).toBe('photo is required');
    }
  });

  test.each([
    z.object({ photo: z.file().max(3, 'too big').optional() }),
    v.object({ photo: v.optional(v.pipe(v.file(), v.maxSize(3, 'too big'))) }),
  ])("a schema's rule for an optional file sees it %#", async (schema) => {
    expect(await read({ schema }, title, photo('png'))).toEqual([['photo'], 1]);
    expect(await read({ schema }, title)).toEqual([[], 0]);
    expect(await read({ schema }, photo('large'))).toBe('photo: too big');
    expect(await read({ schema }, photo('png'), photo('large'))).toMatch(/^photo: /);
  });

  test('a field in arrays holds its files as a list', async () => {
    expect(
      await read({ arrays: ['photo'], schema: z.object({ photo: z.array(z.file()).length(1) }) }, photo('png')),
    ).toEqual([['photo'], 1]);
  });

  test.each([z.strictObject({ title: z.string() }), v.strictObject({ title: v.string() })])(
    "a strict schema that doesn't name the file passes %#",
    async (schema) => expect(await read({ schema }, title, photo('png'))).toEqual([['title'], 1]),
  );
});
