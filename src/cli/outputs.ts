import { extname } from 'node:path';
import { oneOf } from '../config/kinds.js';
import { SetupError } from '../errors.js';
import type { Finding } from '../findings/finding.js';
import { ensureWritable, OutputFile } from '../records/output-file.js';
import { csvReport } from '../report/csv.js';
import { htmlReport } from '../report/html.js';
import { junitReport } from '../report/junit.js';
import { githubAnnotation, jsonLine } from '../report/lines.js';
import { markdownReport } from '../report/markdown.js';
import type { Report, RunSummary } from '../report/report.js';
import type { Arguments } from './arguments.js';
import type { Terminal } from './terminal.js';
import { valueOfKind } from './values.js';

const REPORTS = new Map<string, (showsAll: boolean) => Report>([
  ['.xml', junitReport],
  ['.md', markdownReport],
  ['.csv', csvReport],
  ['.html', htmlReport],
]);

/** GitHub shows only the first few, and the summary that follows counts them all. */
const MOST_ANNOTATIONS = 1000;

/** Where findings go as they are made: `--format` and each `--report`. */
export class Outputs {
  private readonly format: 'text' | 'json' | 'github';
  private readonly reports: { report: Report; file: OutputFile }[];
  private annotations = 0;

  constructor(
    args: Arguments,
    private readonly terminal: Terminal,
  ) {
    this.format =
      valueOfKind(args, 'format', oneOf(['text', 'json', 'github'], { table: 'text' })) ?? 'text';
    const wanted = args
      .all('report')
      .map((path) => ({ path, report: reportFor(path, args.has('all')) }));
    for (const { path } of wanted) ensureWritable(path);
    this.reports = wanted.map(({ path, report }) => ({ report, file: new OutputFile(path) }));
    for (const { report, file } of this.reports) file.write(report.start?.() ?? '');
  }

  add(finding: Finding): void {
    if (this.format === 'json') this.terminal.print(jsonLine(finding));
    if (this.format === 'github' && this.annotations++ < MOST_ANNOTATIONS) {
      this.terminal.print(githubAnnotation(finding, process.env.GITHUB_WORKSPACE ?? '.'));
    }
    for (const { report, file } of this.reports) file.write(report.add?.(finding) ?? '');
  }

  /** Text for people. It keeps out of the way when standard output is for a program. */
  say(text: string): void {
    if (this.format === 'json') this.terminal.tell(text);
    else this.terminal.print(text);
  }

  finish(summary: RunSummary): void {
    for (const { report, file } of this.reports) {
      file.write(report.end?.(summary) ?? '');
      file.finish();
    }
  }
}

function reportFor(path: string, showsAll: boolean): Report {
  const create = REPORTS.get(extname(path).toLowerCase());
  if (create) return create(showsAll);
  throw new SetupError(`The report ${path} must end in one of ${[...REPORTS.keys()].join(', ')}.`, {
    hint: 'The extension picks the format. For JSON, use --results-file or --format json.',
  });
}
