import * as v from 'valibot';
import { z } from 'zod';
import type { FilePart, GetBody, GetBodyOptions, RawPart } from 'arbor-express';
import { typeOf } from './exact';

interface Order {
  item: string;
  count?: number;
  tags: string[];
}

export async function modes(getBody: GetBody, options: GetBodyOptions<Order>) {
  typeOf(await getBody({ raw: true })).is<Buffer>(true);
  typeOf(await getBody({ raw: true, multipart: true, maxPayloadSize: 5 })).is<RawPart[]>(true);
  typeOf(await getBody<Order>()).is<Order>(true);
  typeOf(await getBody<Order>({ skipNormalize: true })).is<Order>(true);
  typeOf(await getBody<Order>({ multipart: true, arrays: ['tags'] })).is<[Order, FilePart[]]>(true);
  typeOf(await getBody<Order>(options)).is<Order>(true);

  const loose = await getBody({
    required: ['a'],
    validate: { a: (value) => (value.includes('@') ? undefined : 'invalid') },
  });
  loose.anyOtherField.trim();

  const hasAt = (text: string) => (text.includes('@') ? undefined : 'has no @');
  const mixed = await getBody({
    required: ['mail', 'pin'],
    validate: { mail: hasAt, pin: (pin) => (pin.length === 4 ? undefined : 'needs four digits') },
  });
  mixed.pin.trim();

  const result = await getBody<Order>({ throws: false });
  // @ts-expect-error -- ok comes first
  void result.body;
  if (result.ok) typeOf([result.body, result.data]).is<Order[]>(true);
  if (result.ok) typeOf(result.item).is<string>(true);
  else typeOf(result.errors).is<Record<string, string>>(true);

  const [untyped, files] = await getBody({ throws: false, multipart: true });
  typeOf(files).is<FilePart[]>(true);
  if (untyped.ok) untyped.body.anyField.trim();
  else typeOf(untyped.errors).is<Record<string, string>>(true);

  await getBody<Order>({ validate: { count: (value) => typeOf(value).is<number>(true) } });
  await getBody<Order>({ validate: (body) => typeOf(body).is<Order>(true) });
  // @ts-expect-error -- not a field of Order
  await getBody<Order>({ required: ['itme'] });
}

export async function lists(getBody: GetBody, required: string[], flag: boolean) {
  typeOf(await getBody<Order>({ required })).is<Order>(true);
  typeOf(await getBody<Order>({ multipart: flag })).is<unknown>(true);
}

export async function schemas(getBody: GetBody) {
  const schema = z.object({ count: z.string().transform(Number) });
  typeOf(await getBody({ schema })).is<{ count: number }>(true);
  typeOf(await getBody({ schema: v.array(v.number()), maxPayloadSize: 9 })).is<number[]>(true);
  typeOf(await getBody({ schema, multipart: true, arrays: ['a'] })).is<[{ count: number }, FilePart[]]>(true);
  const result = await getBody({ schema, throws: false });
  if (result.ok) typeOf(result.body).is<{ count: number }>(true);
  // @ts-expect-error -- not a schema
  await getBody({ schema: {} });
}
