/** Calls from the page to the worker, which does all the solving and drawing so that the page never waits. */

import type { Tasks } from './worker.js';

export interface Call {
  readonly signal: AbortSignal;
  /** Sends news to the page while the call goes on. */
  report(news: unknown): void;
}

export type Request = { id: number; task: keyof Tasks; input: unknown } | { id: number; task?: undefined };
export type Reply = { id: number; news?: unknown; value?: unknown; error?: string };

interface Options<News> {
  signal?: AbortSignal;
  onNews?(news: News): void;
  transfer?: Transferable[];
}

export function connect(worker: Worker) {
  const listeners = new Map<number, (reply: Reply) => void>();
  let count = 0;
  worker.onmessage = ({ data }: MessageEvent<Reply>) => listeners.get(data.id)?.(data);

  return <T extends keyof Tasks, News = never>(task: T, input: Parameters<Tasks[T]>[0], options: Options<News> = {}) =>
    new Promise<Awaited<ReturnType<Tasks[T]>>>((resolve, reject) => {
      const id = count++;
      options.signal?.addEventListener('abort', () => worker.postMessage({ id }));
      listeners.set(id, (reply) => {
        if ('news' in reply) return options.onNews?.(reply.news as News);
        listeners.delete(id);
        if (reply.error === undefined) resolve(reply.value as never);
        else reject(new Error(reply.error));
      });
      worker.postMessage({ id, task, input }, options.transfer ?? []);
    });
}

export type Ask = ReturnType<typeof connect>;
