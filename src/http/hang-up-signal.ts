import type { ServerResponse } from 'node:http';

/** A signal that fires if the client goes away before the response has ended. */
export function hangUpSignal(res: ServerResponse): AbortSignal {
  const controller = new AbortController();
  const onClose = (): void => void (res.writableEnded || controller.abort());
  if (res.destroyed) onClose();
  else res.once('close', onClose);
  return controller.signal;
}
