export interface Column {
  name: string;
  /** The id of an ODBC SQL type. */
  dataType: number;
  columnSize: number;
  decimalDigits: number;
}

export type Cell = string | number | bigint | ArrayBuffer | null;

/** It has no rows at the end of the result. */
export interface Page {
  columns: Column[];
  rows: Cell[][];
}

export interface Diagnostic {
  state: string;
  message: string;
}

/** What the child process is asked. `begin` turns autocommit off, and `execute` drops any rows. */
export type Request =
  | { action: 'connect'; module: string; connectionString: string; seconds: number }
  | { action: 'begin' }
  | { action: 'execute' | 'open'; sql: string }
  | { action: 'fetch'; count: number };

export interface Reply {
  page?: Page | undefined;
  failure?: Diagnostic[];
}
