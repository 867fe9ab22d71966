import { rowFrom } from '../api/rows.js';
import type { Config } from '../config/settings.js';
import type { Problem } from '../findings/finding.js';
import { Grader } from '../findings/grader.js';
import type { RunResult } from '../findings/result.js';
import { Tally } from '../findings/tally.js';
import type { JsonObject } from '../json/value.js';
import { differences } from '../model/comparable.js';
import { labelOf, readKey } from '../model/key.js';
import type { DataRecord } from '../records/record.js';
import { type Connection, withConnection } from '../run/connect.js';
import { DataFolder, type EndpointData, readData } from '../run/data.js';
import { Selection } from '../run/endpoints.js';
import type { RunOptions } from '../run/options.js';
import { withPartialResult } from '../run/outcome.js';
import { reportUnread } from '../run/unread-files.js';
import { Spool } from '../state/spool.js';
import { safe, say } from '../text/message.js';
import { unsureKey } from '../validate/unsure-key.js';
import { compareEndpoint, Standing } from './comparison.js';
import { Filter, filtersFor, type QueryOptions } from './filter.js';
import { missingKey } from './missing-key.js';
import { reportUnreadable } from './read-failure.js';
import { SUPERSEDED } from './send/plan.js';

export interface DiffOptions extends RunOptions, QueryOptions {
  /** Records that are only in the API fail too. */
  exact?: boolean | undefined;
}

/** Compares the data files with what the API holds, by natural key. Changes nothing. */
export function diff(config: Config, options: DiffOptions = {}): Promise<RunResult> {
  return withConnection(config, options, async (connection) => {
    const selection = new Selection(connection, options);
    const folder = new DataFolder(connection);
    const endpoints = folder.pick(
      (each) => selection.includes(each) && (!each.isBuiltIn || selection.names(each)),
    );
    const otherwise = 'Compared without listing what is only in the API';
    const filters = await filtersFor(
      connection,
      endpoints.map(({ resource }) => resource),
      options.query,
      { otherwise },
    );
    const tally = new Tally('diff', options, connection.model);
    reportUnread(new Grader(tally, config.validate.rules), folder.unreadFiles(selection.includes));
    await connection.client.signIn();
    connection.monitor.begin('Comparing');
    return withPartialResult(
      () => tally.result(),
      async () => {
        for (const data of endpoints) {
          const filter = filters.find(({ resource }) => resource === data.resource);
          await new EndpointDiff(connection, data, tally).run(filter, !!options.exact);
        }
      },
    );
  });
}

class EndpointDiff {
  /** The API's text of each record that differs, by the local record's ordinal. */
  private readonly different = new Spool<string>();
  /** The keys, in words, of the records that are only in the API. */
  private readonly extra = new Spool<string>();

  constructor(
    private readonly connection: Connection,
    private readonly data: EndpointData,
    private readonly tally: Tally,
  ) {}

  /** Without a filter of its own, the endpoint's extra records are outside the question. */
  async run(own: Filter | undefined, isExact: boolean): Promise<void> {
    const { connection, data, tally } = this;
    const { resource } = data;
    const filter = own ?? new Filter(resource);
    const counts = tally.of(resource.name);
    const unsure = unsureKey(resource);
    if (unsure) tally.report(resource.name, { file: data.files[0] }, unsure);
    try {
      const standings = await compareEndpoint(connection, data, {
        filter,
        includes: ({ value }) => filter.matches(value),
        onRow: (row, match) => {
          if (match && !match.isSame) this.different.add(0, row.text, String(match.ordinal));
          if (!match && own) this.extra.add(0, labelOf(resource, row.value));
        },
        onRestart: () => this.close(),
      });
      for await (const records of readData(connection, data)) {
        for (const record of records) {
          const standing = standings.get(record.ordinal);
          const problems = this.problemsOf(record, standing);
          for (const problem of problems) tally.report(resource.name, record, problem);
          if (problems[0]?.severity === 'error') counts.failed++;
          else
            counts[
              standing === Standing.same || standing === Standing.different
                ? 'succeeded'
                : 'skipped'
            ]++;
        }
      }
      for (const { item } of this.extra) tally.report(resource.name, {}, onlyInApi(item, isExact));
      if (isExact) counts.failed += this.extra.size;
    } catch (error) {
      reportUnreadable(tally, resource, error);
    } finally {
      this.close();
    }
  }

  private problemsOf({ value, problem, ordinal }: DataRecord, standing: Standing | 0): Problem[] {
    const { resource } = this.data;
    if (!value) return [problem];
    if (standing === Standing.same) return [];
    if (standing === Standing.superseded) return resource.keyDoubt ? [] : [SUPERSEDED];
    if (standing === Standing.different) return this.fieldProblems(value, ordinal);
    if (standing !== Standing.missing)
      return resource.keyDoubt || readKey(resource, value) ? [] : [missingKey(resource, value)];
    const label = labelOf(resource, value);
    const summary = resource.keyDoubt
      ? say`No record in the API equals this one`
      : say`The record is missing from the API`;
    const hint = say`${REPAIR}${safe(resource.isPerson ? ' A person without an association is there but invisible.' : '')}`;
    return [
      {
        rule: 'missing',
        severity: 'error',
        summary,
        message: `${summary}: ${label}`,
        value: label,
        hint,
      },
    ];
  }

  private fieldProblems(local: JsonObject, ordinal: number): Problem[] {
    const remote = rowFrom(this.different.get(String(ordinal)) ?? '{}').value;
    return differences(this.data.resource.shape, local, remote, this.connection.version).map(
      (difference) => ({
        rule: 'different',
        severity: 'error',
        summary: say`The file and the API differ`,
        message: `The file has ${difference.local}, and the API has ${difference.remote}`,
        path: difference.path,
        value: difference.local,
        hint: REPAIR,
      }),
    );
  }

  private close(): void {
    this.different.close();
    this.extra.close();
  }
}

const REPAIR = say`\`lightbeam send --verify\` makes the API match the file.`;

function onlyInApi(label: string, isExact: boolean): Problem {
  const summary = say`The record is only in the API`;
  return {
    rule: 'only-in-api',
    severity: isExact ? 'error' : 'warning',
    summary,
    message: `${summary}: ${label}`,
    value: label,
  };
}
