import { oneOf } from '../../config/kinds.js';
import { str } from '../../python/printing.js';
import { isMissing } from '../../python/values.js';
import { safe, say } from '../../text/message.js';
import type { Row } from '../engine/row.js';
import { cellAt, type Operation, type Preview } from '../engine/table.js';

/** Collects a sample or statistics from rows as they stream through. */
interface PreviewCollector {
  add(rows: Row[]): void;
  preview(): Preview;
}

export const debug: Operation = (options, context) => {
  const shown =
    options.get('function')?.as(oneOf(['head', 'tail', 'describe', 'columns'])) ?? 'head';
  const count = options.get('rows')?.integer(1) ?? 5;
  const [skipped, kept] = [
    options.get('skip_columns')?.texts(),
    options.get('keep_columns')?.texts(),
  ];
  const isTransposed = options.isOn('transpose');
  return (table) => ({
    columns: table.columns,
    async *rows() {
      const columns = [...table.columns.entries()].filter(
        ([, name]) => !skipped?.includes(name) && (kept?.includes(name) ?? true),
      );
      const collector =
        shown === 'describe'
          ? describer(columns)
          : sampler(columns, shown === 'columns' ? 0 : count, shown === 'tail');
      for await (const rows of table.rows()) {
        collector.add(rows);
        yield rows;
      }
      const preview = collector.preview();
      context.debug(
        say`${safe(options.label)} (${safe(shown)})`,
        isTransposed || shown === 'columns' ? transposed(preview) : preview,
      );
    },
  });
};

function sampler(columns: [number, string][], count: number, isTail: boolean): PreviewCollector {
  let sample: Row[] = [];
  return {
    add(rows) {
      sample = isTail
        ? [...sample, ...rows].slice(-count)
        : [...sample, ...rows.slice(0, count - sample.length)];
    },
    preview: () => ({
      columns: columns.map(([, name]) => name),
      rows: sample.map((row) => columns.map(([position]) => str(cellAt(row, position)))),
    }),
  };
}

function describer(columns: [number, string][]): PreviewCollector {
  const frequencies = columns.map(([position, name]) => ({
    position,
    name,
    counts: new Map<string, number>(),
  }));
  return {
    add(rows) {
      for (const { position, counts } of frequencies) {
        const cells = rows.map((row) => cellAt(row, position)).filter((cell) => !isMissing(cell));
        for (const text of cells.map(str)) counts.set(text, (counts.get(text) ?? 0) + 1);
      }
    },
    preview: () => ({
      columns: ['column', 'count', 'unique', 'top', 'freq'],
      rows: frequencies.map(({ name, counts }) => {
        const [top = ['', 0]] = [...counts].sort((a, b) => b[1] - a[1]);
        return [
          name,
          [...counts.values()].reduce((sum, count) => sum + count, 0),
          counts.size,
          ...top,
        ].map(String);
      }),
    }),
  };
}

function transposed({ columns, rows }: Preview): Preview {
  return {
    columns: ['column', ...rows.map((_, at) => String(at))],
    rows: columns.map((name, position) => [name, ...rows.map((row) => row[position] ?? '')]),
  };
}
