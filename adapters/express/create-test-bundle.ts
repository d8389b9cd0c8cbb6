import { parse as parseForm } from 'node:querystring';
import type { Request, Response } from 'express';
import { createTestBundle as createPlainBundle } from '../../src/index';
import type { Bundle, BundleContext, TestBundleOptions } from '../../src/index';
import { appOf, isExpress4, isJsonType, mediaType, toTestRequest, type WithExtras } from '../../src/internal';
import { expressInitializer } from './internals/apps';

/**
 * A test bundle whose `req` and `res` have the methods of your Express. `req.body` holds JSON, a form or text, as Express's parsers would leave it.
 * @example
 * const echo = createExpressAction(({ req }) => req.body);
 * echo(createTestBundle({ method: 'POST', body: { tea: 'assam' } }));
 */
export function createTestBundle<Context extends object = BundleContext>(
  options: WithExtras<TestBundleOptions<Context>> = {},
): Bundle<Context & BundleContext, Request, Response> {
  const bundle = createPlainBundle(options) as Bundle<Context & BundleContext, Request, Response>;
  const { req, res, params } = bundle;
  expressInitializer(undefined)(req, res);
  req.params = params;
  const app = appOf(req);
  req.body = parsedBody(options.body, req.headers['content-type']) ?? (app && isExpress4(app) ? {} : undefined);
  return bundle;
}

function parsedBody(given: TestBundleOptions['body'], contentType = ''): unknown {
  const type = mediaType(contentType);
  // An upload is a stream, which only `getBody` may read.
  if (type.startsWith('multipart/')) return undefined;
  const { body } = toTestRequest('createTestBundle', { body: given, headers: { 'content-type': type } });
  if (!Buffer.isBuffer(body) || body.length === 0) return undefined;
  if (isJsonType(type)) return JSON.parse(body.toString());
  if (type === 'application/x-www-form-urlencoded') return { ...parseForm(body.toString()) };
  return typeof given === 'string' ? given : body;
}
