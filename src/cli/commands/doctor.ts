import { SetupError } from '../../errors.js';
import { type DoctorCheck, doctor } from '../../operations/doctor.js';
import { paint, printable, type Style, wrap } from '../../report/text.js';
import type { Arguments } from '../arguments.js';
import { configFrom } from '../configure.js';
import { EXIT, exitCodeOfError } from '../exit.js';
import { stopSignal } from '../signals.js';
import type { Terminal } from '../terminal.js';

export async function execute(args: Arguments, terminal: Terminal): Promise<number> {
  let exitCode: number = EXIT.ok;
  const report = (check: DoctorCheck) => {
    if (typeof check.outcome !== 'string') exitCode ||= exitCodeOfError(check.outcome);
    terminal.print(describe(check, terminal.style));
  };
  try {
    // Someone is waiting for the answer, so there is no long series of retries.
    const config = configFrom(args, { set: { 'connection.num_retries': 1 } });
    const detail = [`${config.file} is valid`, ...config.warnings].join('\n');
    report({
      name: 'Configuration',
      outcome: config.warnings.length > 0 ? 'warning' : 'ok',
      detail,
    });
    await doctor(config, { signal: stopSignal() }, report);
  } catch (error) {
    if (!(error instanceof SetupError)) throw error;
    report({ name: 'Configuration', outcome: error, detail: error.message });
  }
  return exitCode;
}

const COLORS = { ok: 'green', warning: 'yellow', skipped: 'dim', FAILED: 'red' } as const;
const MARGIN = ' '.repeat('skipped  '.length);

function describe({ name, outcome, detail }: DoctorCheck, style: Style): string {
  const label = typeof outcome === 'string' ? outcome : 'FAILED';
  const hint = typeof outcome === 'string' || !outcome.hint ? [] : [`hint: ${outcome.hint}`];
  const lines = [...`${name}: ${detail}`.split('\n'), ...hint].map((line) =>
    wrap(style, printable(line), MARGIN),
  );
  return `${paint(style, COLORS[label], label)}${lines.join('\n').slice(label.length)}\n`;
}
