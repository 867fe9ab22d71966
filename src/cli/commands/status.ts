import {
  type ApiStatus,
  type DataSetStatus,
  type RunStatus,
  status,
} from '../../operations/status.js';
import { summedUp } from '../../report/endpoint-rows.js';
import { paint, printable, type Style, table, wrap } from '../../report/text.js';
import { formatCount, plural } from '../../text/words.js';
import type { Arguments } from '../arguments.js';
import { configure } from '../configure.js';
import { EXIT } from '../exit.js';
import type { Terminal } from '../terminal.js';

export async function execute(args: Arguments, terminal: Terminal): Promise<number> {
  const apis = status(configure(args, terminal));
  if (args.has('json')) terminal.print(`${JSON.stringify({ version: 1, apis }, null, 2)}\n`);
  else
    terminal.print(
      apis.map((api) => describeApi(api, terminal.style, args.has('all'))).join('\n') ||
        'Nothing has been sent yet.\n',
    );
  return EXIT.ok;
}

function describeApi(
  { url, client, endpoints, dataSets, runs }: ApiStatus,
  style: Style,
  showsAll: boolean,
): string {
  const rows = endpoints.map(({ endpoint, delivered, failing, unsent }) => ({
    name: endpoint.replace(/^ed-fi\//, ''),
    counts: [delivered, failing, unsent],
    need: failing + unsent,
  }));
  return [
    paint(style, 'bold', printable(url) + (client && ` (client ${client.slice(0, 8)})`)),
    '',
    ...table(style, ['Endpoint', 'Delivered', 'Failing', 'Not yet sent'], summedUp(rows, showsAll)),
    '',
    ...(dataSets.length > 0
      ? [paint(style, 'bold', 'Data sets'), ...dataSets.map(describeDataSet), '']
      : []),
    paint(style, 'bold', 'Latest runs'),
    ...runs.map((each) => wrap(style, describeRun(each), '', '  ')),
    '',
  ].join('\n');
}

function describeDataSet({ id, name, claims, lastSyncAt }: DataSetStatus): string {
  const time = lastSyncAt ? `, last synced ${lastSyncAt.replace(/\.\d+/, '')}` : '';
  return `${id}: ${printable(name)} claims ${plural(claims, 'record')}${time}`;
}

function describeRun({
  startedAt,
  operation,
  outcome,
  succeeded,
  skipped,
  failed,
  deleted,
}: RunStatus): string {
  const counts = Object.entries({ done: succeeded, skipped, failed, deleted })
    .filter(([, count]) => count > 0)
    .map(([name, count]) => `${formatCount(count)} ${name}`);
  const detail = outcome === 'unfinished' ? 'killed, or still going' : counts.join(', ');
  return `${startedAt.replace(/\.\d+/, '')} ${operation} ${outcome}${detail && `: ${detail}`}`;
}
