import type { Style } from '../report/text.js';
import type { Command } from './catalog.js';
import { commandLine } from './parser.js';

/** The width of help that goes to a file or a pipe. */
const USUAL_WIDTH = 100;

/** The help for one command, or else for all. */
export async function helpText(command: Command | undefined, { width }: Style): Promise<string> {
  const parser = commandLine(command ? [command.name] : []);
  return `${await parser.wrap(Number.isFinite(width) ? width : USUAL_WIDTH).getHelp()}\n`;
}
