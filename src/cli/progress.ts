import { duration } from './terminal.js';

const QUIET_SECONDS = 1;
const REDRAW_SECONDS = 0.2;
const BAR_LENGTH = 24;
const CLEAR_LINE = '\r\x1b[K';

interface Moment {
  seconds: number;
  fraction: number;
}

/** The pace is taken from the first report on, since a resumed run does not start from nothing. */
function progressLine(elapsed: number, first?: Moment, latest?: Moment): string {
  if (!first || !latest || latest.fraction <= first.fraction) return `working for ${duration(Math.floor(elapsed))}`;
  const pace = (latest.seconds - first.seconds) / (latest.fraction - first.fraction);
  const left = Math.max(1, Math.ceil(pace * (1 - latest.fraction) - (elapsed - latest.seconds)));
  const bar = '#'.repeat(Math.floor(latest.fraction * BAR_LENGTH)).padEnd(BAR_LENGTH, '-');
  return `[${bar}] ${Math.floor(100 * latest.fraction)}%  ${duration(left)} left`;
}

/** Shows how far `work` has come if it is long and standard error is a terminal. */
export async function withProgress<T>(
  work: (onProgress: (progress: { fraction: number }) => void) => Promise<T>,
  stream: NodeJS.WriteStream = process.stderr,
): Promise<T> {
  if (!stream.isTTY || process.env.TERM === 'dumb') return work(() => {});
  const start = performance.now();
  const now = () => (performance.now() - start) / 1000;
  let first: Moment | undefined;
  let latest: Moment | undefined;
  let drawn = 0;
  const draw = () => {
    if (now() < Math.max(QUIET_SECONDS, drawn + REDRAW_SECONDS)) return;
    drawn = now();
    stream.write(CLEAR_LINE + progressLine(drawn, first, latest).slice(0, (stream.columns || 80) - 1));
  };
  const timer = setInterval(draw, REDRAW_SECONDS * 500).unref();
  try {
    return await work(({ fraction }) => {
      const moment = { seconds: now(), fraction };
      // A solver that refines starts each pass from the beginning.
      if (!first?.fraction || (latest && fraction < latest.fraction)) first = moment;
      latest = moment;
      draw();
    });
  } finally {
    clearInterval(timer);
    if (drawn) stream.write(CLEAR_LINE);
  }
}
