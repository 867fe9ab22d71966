import { readFileSync } from 'node:fs';
import { runSteps } from './steps.js';

/** A file of invented data from `test/transform/files`. */
export const sample = (name) =>
  readFileSync(new URL(`../transform/files/${name}`, import.meta.url));

/** The rows of one file, as a destination prints them. */
export async function rowsOf(name, content, source) {
  const unchanged = { operation: 'limit_rows', count: 1_000_000 };
  return (await runSteps({ [name]: content }, [unchanged], { source })).rows;
}
