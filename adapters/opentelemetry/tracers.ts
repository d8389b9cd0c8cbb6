/* eslint-disable @typescript-eslint/no-require-imports -- a team has one of these packages, and maybe not the other */
import type { Span } from '@opentelemetry/api';
import { isError, type HostRequest, type Trace } from '../../src/internal';

/** An error as it was thrown, and as Arbor's error handlers see it. */
export type Failure = Pick<NonNullable<Trace['failure']>, 'thrown' | 'ex'>;

/** What one monitoring library knows of a request. */
export interface Tracer {
  /** The route that the request has, from us or from an instrumentation of Express. */
  route(): string | undefined;
  setRoute(route: string): void;
  /** Whether to leave out an error that has passed a layer of Express, where an instrumentation records it. */
  hasSeen(failure: Failure): boolean;
  /** Keeps the layer around Arbor from recording an error that a layer inside has recorded. */
  leaveLayer(): void;
  record(failure: Failure): void;
}

// The key of getRPCMetadata in @opentelemetry/core, whose `route` the http instrumentation names its span by.
const RPC_METADATA = Symbol.for('OpenTelemetry SDK Context Key RPC_METADATA');

let api: typeof import('@opentelemetry/api') | null | undefined;
let sentry: SentrySdk | null | undefined;

/** The tracers that are following the current request. */
export function currentTracers(req: HostRequest): Tracer[] {
  return [openTelemetryTracer(), sentryTracer(req)].filter((tracer) => tracer !== undefined);
}

function openTelemetryTracer(): Tracer | undefined {
  try {
    if (api === undefined) api = require('@opentelemetry/api');
  } catch {
    api = null;
  }
  const metadata = api?.context.active().getValue(RPC_METADATA) as { span: Span; route?: string } | undefined;
  if (!metadata) return undefined;

  const active = api!.trace.getActiveSpan();
  const layer = active === metadata.span ? undefined : active;
  let { route } = metadata;
  let isInstrumented = 'route' in metadata;
  // The express instrumentation shows itself by writing this at each layer.
  Object.defineProperty(metadata, 'route', {
    get: () => route,
    set: (value) => void ([route, isInstrumented] = [value, true]),
    enumerable: true,
    configurable: true,
  });
  return {
    route: () => route,
    setRoute: (value) => void (route = value),
    hasSeen: () => isInstrumented,
    leaveLayer: () => void (isInstrumented && layer?.isRecording() && layer.end()),
    record: ({ ex: { name, message, stack } }) => metadata.span.recordException({ name, message, stack }),
  };
}

interface SentrySpan {
  setAttributes(attributes: Record<string, string>): unknown;
  updateName(name: string): unknown;
}

interface SentrySdk {
  getActiveSpan(): SentrySpan | undefined;
  getRootSpan(span: SentrySpan): SentrySpan;
  spanToJSON(span: SentrySpan): { attributes?: Record<string, unknown>; data?: Record<string, unknown> };
  getIsolationScope(): { setTransactionName(name: string): unknown; getScopeData(): { transactionName?: string } };
  captureException(error: unknown, hint: object): unknown;
}

// Sentry has spans of its own, which OpenTelemetry's context doesn't hold.
function sentryTracer(req: HostRequest): Tracer | undefined {
  try {
    if (sentry === undefined && '__SENTRY__' in globalThis) sentry = require('@sentry/node');
  } catch {
    sentry = null;
  }
  const sdk = sentry;
  if (!sdk) return undefined;

  const active = sdk.getActiveSpan();
  const root = active && sdk.getRootSpan(active);
  const scope = sdk.getIsolationScope();
  const prefix = `${req.method} `;
  // Without tracing, the route is only in the name for errors, which starts as the path that was asked for.
  const routeOfScope = (): string | undefined => {
    const route = scope.getScopeData().transactionName?.slice(prefix.length);
    return route?.startsWith('/') && route !== (req.originalUrl ?? req.url)?.split(/[?#]/, 1)[0] ? route : undefined;
  };
  return {
    route() {
      const { attributes, data } = root ? sdk.spanToJSON(root) : {};
      return ((attributes ?? data)?.['http.route'] as string | undefined) ?? routeOfScope();
    },
    setRoute(route) {
      const name = prefix + route;
      // A name of another form is one that the app has chosen.
      if (/^[A-Z-]+ |^$/.test(scope.getScopeData().transactionName ?? '')) scope.setTransactionName(name);
      root?.updateName(name);
      root?.setAttributes({ 'http.route': route, 'sentry.source': 'route', 'sentry.segment.name.source': 'route' });
    },
    // Sentry marks an error that it has sent, and never sends it again, so only other values need care.
    hasSeen: ({ thrown }) => !isError(thrown),
    leaveLayer: () => undefined,
    record({ thrown, ex }) {
      sdk.captureException(isError(thrown) ? thrown : ex, { mechanism: { type: 'auto.http.arbor', handled: false } });
    },
  };
}
