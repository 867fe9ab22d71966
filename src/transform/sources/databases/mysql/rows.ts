import type { Socket } from 'node:net';
import type { Connection, FieldPacket } from 'mysql2';
import { WordedError } from '../../../../errors.js';
import type { Value } from '../../../../python/values.js';
import { say } from '../../../../text/message.js';
import { BATCH_ROWS } from '../../../engine/table.js';
import { parserFor } from './types.js';

export interface Link {
  client: Connection;
  socket: Socket;
}

/** Runs a query and hands out its rows. The driver's own stream is not told of a lost connection. */
export class RowReader {
  columns: string[] = [];
  isDone = false;
  private parsers: ((cell: Buffer) => Value)[] = [];
  private rows: Value[][] = [];
  private failure: Error | undefined;
  private wake = () => {};

  constructor(
    private readonly link: Link,
    sql: string,
    private readonly readMs: number,
  ) {
    const fail = (error: Error) => {
      if (!this.isDone) this.failure ??= error;
      this.wake();
    };
    link.client.on('error', fail);
    link.socket.on('timeout', () => fail(new WordedError(say`read_timeout has passed`)));
    link.client
      .query({ sql, rowsAsArray: true, typeCast: false })
      .on('error', fail)
      .on('fields', (fields?: FieldPacket[]) => {
        if (fields && this.columns.length > 0)
          fail(new WordedError(say`the query gives more than one table`));
        else if (fields) this.describe(fields);
      })
      .on('result', (row: unknown) => Array.isArray(row) && this.add(row))
      .on('end', () => {
        this.isDone = true;
        this.wake();
      });
  }

  /** Empty at the end. */
  async next(): Promise<Value[][]> {
    while (!this.failure && !this.isDone && !this.isFull) {
      const woken = new Promise<void>((resolve) => {
        this.wake = resolve;
      });
      this.link.socket.setTimeout(this.readMs);
      this.link.client.resume();
      await woken;
      this.link.socket.setTimeout(0);
    }
    if (this.failure) throw this.failure;
    return this.rows.splice(0);
  }

  private get isFull(): boolean {
    return this.rows.length >= BATCH_ROWS;
  }

  private describe(fields: FieldPacket[]): void {
    this.columns = fields.map(({ name }) => name);
    this.parsers = fields.map(parserFor);
  }

  private add(cells: (Buffer | null)[]): void {
    if (this.failure) return;
    this.rows.push(this.parsers.map((parse, at) => (cells[at] ? parse(cells[at]) : null)));
    if (!this.isFull) return;
    this.link.client.pause();
    this.wake();
  }
}
