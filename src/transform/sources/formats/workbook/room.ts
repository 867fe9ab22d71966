import { getHeapStatistics } from 'node:v8';
import { safe, say } from '../../../../text/message.js';
import { WorkbookError } from './sheet.js';

const megabytes = (bytes: number) => safe(Math.ceil(bytes / 1024 ** 2));

/** Node ends without naming a file when its heap is full, so what cannot fit is refused first. */
export function checkRoom(bytes: number): void {
  const { heap_size_limit: limit } = getHeapStatistics();
  if (bytes <= limit) return;
  throw new WorkbookError(
    say`is too large to read: it needs about ${megabytes(bytes)} MB of memory, and Node may use ${megabytes(limit)} MB`,
    say`Save the sheet as CSV, or raise --max-old-space-size in NODE_OPTIONS.`,
  );
}
