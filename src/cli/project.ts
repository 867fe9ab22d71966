import { stringify } from '../json/value.js';
import { loads, str } from '../python/printing.js';
import { printable } from '../report/text.js';
import type { Preview } from '../transform/engine/table.js';
import {
  type Installer,
  type Project,
  type ProjectOptions,
  readProject,
} from '../transform/project/project.js';
import { Monitor } from '../workspace/monitor.js';
import type { Arguments } from './arguments.js';
import type { Terminal } from './terminal.js';
import { objectValue } from './values.js';

/** Loads a project with the command line's parameters, for `transform` and `run`. */
export function openProject(
  args: Arguments,
  terminal: Terminal,
  options: Omit<ProjectOptions, 'params'>,
  install?: Installer,
): Project {
  // Projects compare parameters with Python's spellings, such as `True`.
  const params = objectValue(args, 'params', (value) => str(loads(stringify(value))));
  // A project file is read more than once, and a monitor says each thing only once.
  const monitor = new Monitor({ onNotice: ({ level, message }) => terminal.log(level, message) });
  return readProject({ ...options, params }, (message) => monitor.warn(message), install);
}

export function previewText({ columns, rows }: Preview, title?: string): string {
  const lines = [columns, ...rows].map((cells) => cells.map(printable));
  const widths = columns.map((_, at) => Math.max(...lines.map((cells) => cells[at]?.length ?? 0)));
  const aligned = (cells: string[]) => cells.map((cell, at) => cell.padEnd(widths[at] ?? 0));
  const text = lines.map((cells) => `${aligned(cells).join('  ').trimEnd()}\n`).join('');
  return title ? `${printable(title)}\n${text}\n` : text;
}
