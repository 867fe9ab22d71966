import { inputsFor, inputsForMapping } from './column-spelling.js';
import { nodeChecks } from './engine/checks.js';
import { concatTables } from './engine/columns.js';
import { stored } from './engine/row-list.js';
import type { Table, TransformContext } from './engine/table.js';
import { planOperation } from './operations/index.js';
import { type Node, withInputs } from './project/graph.js';
import type { Options } from './project/options.js';
import { planSource } from './sources/index.js';

/** These tune dask in earthmover. Rows always stream here, and progress always shows. */
const WITHOUT_EFFECT = ['repartition', 'chunksize', 'show_progress'];

/** Turns nodes into tables. Each is computed once, and stored only if several others read it. */
export class Pipeline {
  readonly nodes: Node[];
  readonly rowCounts: Record<string, number> = {};
  private readonly plans = new Map<Node, () => Promise<Table>>();
  private readonly tables = new Map<Node, Promise<Table>>();
  private readonly readers = new Map<Node, number>();

  /** Checks every node that `wanted` needs, and reads no data. */
  constructor(
    wanted: Node[],
    private readonly context: TransformContext,
  ) {
    this.nodes = withInputs(wanted);
    for (const node of this.nodes) {
      this.plans.set(node, this.plan(node));
      for (const input of node.inputs) this.readers.set(input, (this.readers.get(input) ?? 0) + 1);
    }
  }

  warnOfUnusedKeys(): void {
    const settings = this.nodes.flatMap(({ options, operations }) => [options, ...operations]);
    for (const warning of settings.flatMap((options) => options.unused(WITHOUT_EFFECT)))
      this.context.monitor.warn(warning);
  }

  /** For a destination, the rows that it is to write. */
  tableOf(node: Node): Promise<Table> {
    const table = this.tables.get(node) ?? this.compute(node);
    this.tables.set(node, table);
    return table;
  }

  private async compute(node: Node): Promise<Table> {
    const table = await (this.plans.get(node) as () => Promise<Table>)();
    const readers = this.readers.get(node) ?? 1;
    return readers > 1 ? stored(table, this.context.spill, readers) : table;
  }

  private plan(node: Node): () => Promise<Table> {
    const check = nodeChecks(node.options, this.context, (count) => {
      this.rowCounts[node.id] = count;
      if (node.kind !== 'destinations') this.context.flow.finish(node.options, count);
    });
    if (node.kind === 'sources') {
      const read = planSource(node.options, this.context);
      return async () => check(await read());
    }
    const steps = node.operations.map((options) => ({
      options,
      step: planOperation(options, this.context),
      sources: options.get('sources')?.items().length ?? 0,
    }));
    const first = node.options.need('source');
    const count = first.items().length;
    if (count !== 1 && !(count > 1 && node.options.get('conform')))
      first.fail('source must name one node.', 'Join several with the operation union.');
    return async () => {
      const inputs: Table[] = [];
      for (const input of node.inputs) inputs.push(await this.tableOf(input));
      const [own, mapping] = [inputs.splice(0, count), node.options.get('conform')];
      let table = concatTables(mapping ? inputsForMapping(mapping, own, this.context) : own);
      for (const { options, step, sources } of steps) {
        const given = [table, ...inputs.splice(0, sources)];
        const [first = table, ...others] = inputsFor(options, given, this.context);
        table = this.counted(await step(first, others), options);
      }
      return check(table);
    };
  }

  private counted(table: Table, step: Options): Table {
    const { flow } = this.context;
    return {
      columns: table.columns,
      async *rows() {
        let count = 0;
        for await (const rows of table.rows()) {
          count += rows.length;
          yield rows;
        }
        flow.finish(step, count);
      },
    };
  }
}
