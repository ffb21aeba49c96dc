import type { ToWorker } from '../protocol.js';
import { serve } from '../serve.js';

const handle: (message: ToWorker) => void = serve((message, transfer) => self.postMessage(message, { transfer }));
self.onmessage = ({ data }: MessageEvent<ToWorker>): void => handle(data);

// A browser does not report a worker that closes itself, but it does report an uncaught error.
self.close = (): void => reportError(new Error('the task closed its worker'));
