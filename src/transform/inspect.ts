import { type WatchOptions, withContext } from './context.js';
import type { Row } from './engine/row.js';
import { Pipeline } from './pipeline.js';
import { findNode, nodesOf } from './project/graph.js';
import type { Project } from './project/project.js';

/** A node's first rows. For a destination, those that it is given. Writes nothing. */
export function inspectNode(
  project: Project,
  name: string,
  count: number,
  options: WatchOptions,
): Promise<{ columns: readonly string[]; rows: Row[] }> {
  const node = findNode(nodesOf(project.root), name);
  return withContext(project, options, async (context) => {
    const table = await new Pipeline([node], context).tableOf(node);
    const rows: Row[] = [];
    for await (const batch of table.rows()) {
      if (rows.push(...batch.slice(0, count - rows.length)) >= count) break;
    }
    return { columns: table.columns, rows };
  });
}
