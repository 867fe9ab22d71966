import { fork } from 'node:child_process';
import { WordedError } from '../../../../errors.js';
import { joined, safe, say } from '../../../../text/message.js';
import type { Diagnostic, Page, Reply, Request } from './protocol.js';

const CLOSE_MS = 3000;

export class OdbcError extends WordedError {
  constructor(readonly diagnostics: Diagnostic[]) {
    const messages = new Set(
      diagnostics.map(({ message }) => message.replace(/\s*\n\s*/g, ' ').trim()),
    );
    const state = /^[A-Z\d]{5}$/.exec(diagnostics[0]?.state ?? '')?.[0];
    super(joined([...messages, state && say`(SQLSTATE ${safe(state)})`]));
  }
}

/**
 * An ODBC connection, held by a process of its own. A call into a driver cannot be interrupted, and
 * a driver may crash, or print what it was given.
 */
export class Session {
  private readonly child = fork(new URL('./child.js', import.meta.url), {
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    execArgv: [],
    // Oracle's client would otherwise turn letters beyond ASCII into others.
    env: { ...process.env, NLS_LANG: `${process.env.NLS_LANG?.split('.')[0] ?? ''}.AL32UTF8` },
  });
  private settle: (reply: Reply | Error) => void = () => {};
  private end: Error | undefined;
  private readonly ended = new Promise<void>((resolve) => {
    const finish = (error: Error) => {
      this.end ??= error;
      this.settle(this.end);
      resolve();
    };
    this.child.on('message', (reply: Reply) => this.settle(reply));
    this.child.on('error', finish).on('exit', (code, signal) => {
      finish(
        new WordedError(say`the ODBC driver crashed (${safe(signal ?? `exit code ${code}`)})`),
      );
    });
  });

  /** One request at a time. */
  async ask(request: Request): Promise<Page> {
    const reply = await new Promise<Reply | Error>((resolve) => {
      this.settle = resolve;
      // If this cannot be sent, the process is ending, and its exit is the answer.
      if (this.end) resolve(this.end);
      else this.child.send(request, () => {});
    });
    if (reply instanceof Error) throw reply;
    if (reply.failure) throw new OdbcError(reply.failure);
    return reply.page ?? { columns: [], rows: [] };
  }

  /** Cancels or rolls back, and waits for the process to end. */
  async close(): Promise<void> {
    if (this.child.connected) this.child.disconnect();
    const timer = setTimeout(() => this.child.kill('SIGKILL'), CLOSE_MS);
    await this.ended;
    clearTimeout(timer);
  }
}
