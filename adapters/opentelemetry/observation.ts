import { AsyncResource } from 'node:async_hooks';
import type { ServerResponse } from 'node:http';
import type { HostRequest, Trace } from '../../src/internal';
import { RouteLabeller, type TracedHost } from './route-label';
import { currentTracers, type Failure, type Tracer } from './tracers';

/** An error, and whether it has passed a layer of Express. */
type PendingFailure = Failure & { passedLayer: boolean };

/** One request, as the tracers are to see it. */
export class Observation {
  private readonly tracers: Tracer[];
  private readonly labeller: RouteLabeller;
  private readonly pending = new Map<unknown, PendingFailure>();
  private isOver: boolean;

  constructor(req: HostRequest, res: ServerResponse) {
    this.tracers = currentTracers(req);
    this.labeller = new RouteLabeller(this.tracers, req);
    this.isOver = res.destroyed;
    // Before the tracers' own listeners, which end the span. Only then is it known who has seen an error.
    if (this.tracers.length > 0)
      res.prependOnceListener(
        'close',
        AsyncResource.bind(() => this.finish()),
      );
  }

  /** Follows what has happened to the request. */
  note(news: Trace, host: TracedHost): void {
    const { failure, isForwarded } = news;
    this.labeller.note(news, host);
    if (isForwarded && failure?.viaRouter) for (const tracer of this.tracers) tracer.leaveLayer();
    if (!failure || failure.ex.statusCode < 500 || (this.isOver && isForwarded)) return;
    const passedLayer = Boolean(isForwarded || failure.viaRouter || this.pending.get(failure.thrown)?.passedLayer);
    this.pending.set(failure.thrown, { thrown: failure.thrown, ex: failure.ex, passedLayer });
    if (this.isOver) this.finish();
  }

  private finish(): void {
    if (!this.isOver) this.labeller.finish();
    for (const tracer of this.tracers) {
      for (const failure of this.pending.values())
        if (!failure.passedLayer || !tracer.hasSeen(failure)) tracer.record(failure);
    }
    this.pending.clear();
    this.isOver = true;
  }
}
