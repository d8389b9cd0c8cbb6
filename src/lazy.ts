/* eslint-disable @typescript-eslint/no-require-imports -- each name is a literal, so that bundlers follow it */
// What many apps never use is loaded on first use.

function once<Module>(load: () => Module): () => Module {
  let loaded: Module | undefined;
  return () => (loaded ??= load());
}

export const busboy = once(() => require('@fastify/busboy') as typeof import('@fastify/busboy'));
export const cookieCodec = once(() => require('cookie') as typeof import('cookie'));
export const cookieSignature = once(() => require('cookie-signature') as typeof import('cookie-signature'));
export const etag = once(() => require('etag') as typeof import('etag'));
export const fresh = once(() => require('fresh') as typeof import('fresh'));
export const iconv = once(() => require('iconv-lite') as typeof import('iconv-lite'));
export const send = once(() => require('send') as typeof import('send'));
export const zlib = once(() => require('node:zlib') as typeof import('node:zlib'));
export const bodyReader = once(() => require('./body/get-body') as typeof import('./body/get-body'));
export const testBundle = once(
  () => require('./testing/create-test-bundle') as typeof import('./testing/create-test-bundle'),
);
export const testClient = once(() => require('./testing/inject') as typeof import('./testing/inject'));
