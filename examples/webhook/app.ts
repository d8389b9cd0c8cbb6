// Checks a webhook's HMAC behind a JSON parser that the whole app shares.
import { createHmac, timingSafeEqual } from 'node:crypto';
import express, { type Express } from 'express';
import { createAction, Ex } from 'arbor-express';
import { keepRawBody, toRouter } from 'arbor-express/express';

export function createWebhookApp(secret: string): Express {
  const checkSignature = createAction(async ({ req, getBody }) => {
    const expected = createHmac('sha256', secret)
      .update(await getBody({ raw: true }))
      .digest();
    const given = Buffer.from(String(req.headers['x-signature']), 'hex');
    if (given.length !== expected.length || !timingSafeEqual(given, expected)) throw Ex.Unauthorized('Bad signature');
  });

  const receive = createAction(async ({ getBody }) => {
    const { event } = await getBody<{ event: string }>({ required: ['event'] });
    return { received: event };
  });

  return express()
    .use(express.json({ verify: keepRawBody }))
    .use(toRouter({ routes: [{ method: 'POST', url: '/webhook', actions: [checkSignature, receive] }] }));
}

if (require.main === module) {
  createWebhookApp(process.env.WEBHOOK_SECRET ?? 'example').listen(3000, '127.0.0.1', () =>
    console.log('POST http://127.0.0.1:3000/webhook'),
  );
}
