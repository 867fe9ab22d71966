import { formatCount } from '../text/words.js';
import type { Progress } from '../workspace/options.js';
import type { Terminal } from './terminal.js';

/** Where output is a log, one line this often is enough to show that the run is alive. */
const FIRST_LINE_MS = 2000;
const LINE_GAP_MS = 10_000;

export interface ProgressDisplay {
  update(progress: Progress): void;
  stop(): void;
}

export async function showProgress(terminal: Terminal): Promise<ProgressDisplay> {
  const describe = describer();
  if (!terminal.shows('info')) return { update() {}, stop() {} };
  if (!process.stderr.isTTY || !process.stderr.columns || process.env.TERM === 'dumb') {
    let due = Date.now() + FIRST_LINE_MS;
    const update = (progress: Progress) => {
      const line = describe(progress);
      if (Date.now() < due) return;
      due = Date.now() + LINE_GAP_MS;
      terminal.log('info', line);
    };
    return { update, stop() {} };
  }

  const { default: ora } = await import('ora');
  // The cursor is left alone, since restoring it would take over SIGINT before state is saved.
  const color = terminal.style.color ? 'cyan' : false;
  const spinner = ora({ discardStdin: false, hideCursor: false, isEnabled: true, color });
  const stop = () => void (spinner.isSpinning && spinner.stop());
  terminal.beforeWrite = stop;
  spinner.start('Connecting');
  return {
    update(progress) {
      spinner.text = describe(progress).slice(0, process.stderr.columns - 3);
      if (!spinner.isSpinning) spinner.start();
    },
    stop,
  };
}

function describer(): (progress: Progress) => string {
  let start = { activity: '', at: 0, done: 0 };
  return ({ activity, endpoint, done, total, poolSize }) => {
    if (activity !== start.activity) start = { activity, at: Date.now(), done };
    const seconds = (Date.now() - start.at) / 1000;
    const rate = seconds > 0 ? (done - start.done) / seconds : 0;
    const parts = [total ? `${formatCount(done)} of ${formatCount(total)}` : formatCount(done)];
    if (rate > 0) parts.push(`${formatCount(Math.round(rate))}/s`);
    if (rate > 0 && total && total >= done) parts.push(`${duration((total - done) / rate)} left`);
    if (poolSize) parts.push(`pool ${poolSize}`);
    return `${activity} ${parts.join(', ')} (${endpoint})`;
  };
}

function duration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}
