import type { Finding } from '../findings/finding.js';
import type { RunResult } from '../findings/result.js';
import { printable } from './text.js';

/** How a run ended. There is no result if it stopped before it began. */
export interface RunSummary {
  command: string;
  result: RunResult | undefined;
  error: string | undefined;
}

/** A file format. Each method gives the text to append. */
export interface Report {
  start?(): string;
  add?(finding: Finding): string;
  end?(summary: RunSummary): string;
}

/** Escapes text for HTML and XML, neither of which can hold most control characters. */
export function escapeMarkup(text: string): string {
  return printable(text).replace(/[&<>"'\ufffe\uffff]/g, (character) =>
    character > '\xff' ? '?' : `&#${character.charCodeAt(0)};`,
  );
}
