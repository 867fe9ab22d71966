import { Pipeline } from './engine/pipeline.js';
import type { Row } from './engine/table.js';
import { findNode, nodesOf } from './project/graph.js';
import type { Project } from './project/project.js';
import { type WatchOptions, withRun } from './run.js';

/** A node's first rows. For a destination, those that it is given. Writes nothing. */
export function inspectNode(
  project: Project,
  name: string,
  count: number,
  options: WatchOptions,
): Promise<{ columns: readonly string[]; rows: Row[] }> {
  const node = findNode(nodesOf(project.root), name);
  return withRun(project, options, async (run) => {
    const table = await new Pipeline([node], run).tableOf(node);
    const rows: Row[] = [];
    for await (const batch of table.rows()) {
      if (rows.push(...batch.slice(0, count - rows.length)) >= count) break;
    }
    return { columns: table.columns, rows };
  });
}
