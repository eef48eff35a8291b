import type { Call, Reply, Request } from './messages.js';
import { attach, look, play } from './player.js';
import { bench, describe, download, pictures, studyText, verifyText } from './tasks.js';

const TASKS = { describe, pictures, download, study: studyText, verify: verifyText, bench, attach, look, play };
export type Tasks = typeof TASKS;

const running = new Map<number, AbortController>();
const reply = (message: Reply) => self.postMessage(message);

self.onmessage = async ({ data }: MessageEvent<Request>) => {
  const { id } = data;
  if (!data.task) return running.get(id)?.abort();
  const controller = new AbortController();
  running.set(id, controller);
  const call: Call = { signal: controller.signal, report: (news) => reply({ id, news }) };
  try {
    reply({ id, value: await TASKS[data.task](data.input as never, call) });
  } catch (error) {
    reply({ id, error: (error as Error).message });
  } finally {
    running.delete(id);
  }
};
