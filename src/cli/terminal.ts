import { paint, printable, type Style, wrap } from '../report/text.js';

const LEVELS = ['debug', 'info', 'warning', 'error'] as const;
export type Level = (typeof LEVELS)[number];

function styleOf(stream: NodeJS.WriteStream): Style {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const isForced = !!FORCE_COLOR && FORCE_COLOR !== '0';
  return {
    color: !NO_COLOR && (isForced || (!!stream.isTTY && TERM !== 'dumb')),
    width: (stream.isTTY && stream.columns) || Number.POSITIVE_INFINITY,
  };
}

/** Results go to standard output. Everything about the run goes to standard error. */
export class Terminal {
  readonly style = styleOf(process.stdout);
  level: Level = 'info';
  showsStackTraces = false;
  /** Clears the progress line before anything else is written. */
  beforeWrite: (() => void) | undefined;

  constructor() {
    // A reader such as `head` may leave early. The load must still finish.
    for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  }

  print(text: string): void {
    this.write(process.stdout, text);
  }

  /** For what the user must see whatever the log level, such as a question. */
  tell(text: string): void {
    this.write(process.stderr, text);
  }

  shows(level: Level): boolean {
    return LEVELS.indexOf(level) >= LEVELS.indexOf(this.level);
  }

  log(level: Level, message: string): void {
    if (!this.shows(level)) return;
    const style = styleOf(process.stderr);
    const line = wrap(
      style,
      printable(level === 'info' ? message : `${level}: ${message}`),
      '',
      '  ',
    );
    const colors = { debug: 'dim', info: undefined, warning: 'yellow', error: 'red' } as const;
    const color = colors[level];
    this.tell(`${color ? paint(style, color, line) : line}\n`);
  }

  hint(text: string): void {
    this.tell(`${wrap(styleOf(process.stderr), printable(`hint: ${text}`), '  ', '    ')}\n`);
  }

  private write(stream: NodeJS.WriteStream, text: string): void {
    this.beforeWrite?.();
    if (stream.writable) stream.write(text);
  }
}
