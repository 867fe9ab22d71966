import type { EndpointResult } from '../../findings/result.js';
import { count } from '../../operations/count.js';
import { replaceFile } from '../../records/output-file.js';
import { fullMessage } from '../../report/wording.js';
import type { Arguments } from '../arguments.js';
import { commonOptions, configure } from '../configure.js';
import { exitCodeOf } from '../exit.js';
import type { Terminal } from '../terminal.js';
import { objectValue } from '../values.js';

export async function execute(args: Arguments, terminal: Terminal): Promise<number> {
  const config = configure(args, terminal);
  const result = await count(config, {
    ...commonOptions(args, terminal),
    query: objectValue(args, 'query'),
    onFinding: (finding) =>
      terminal.log('error', `Cannot count ${finding.endpoint}. ${fullMessage(finding)}`),
  });
  const table = (endpoints: EndpointResult[]) =>
    [['Records', 'Endpoint'], ...endpoints.map(({ succeeded, endpoint }) => [succeeded, endpoint])]
      .map((row) => `${row.join(config.count.separator)}\n`)
      .join('');
  const counted = result.endpoints.filter(({ failed }) => failed === 0);
  terminal.print(table(counted.filter(({ succeeded }) => succeeded > 0)));
  const resultsFile = args.text('results-file');
  if (resultsFile) replaceFile(resultsFile, table(counted));
  return exitCodeOf(result, config.fail_on);
}
