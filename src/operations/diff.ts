import { useSnapshot } from '../api/ods-snapshot.js';
import { rowFrom } from '../api/rows.js';
import type { Config } from '../config/settings.js';
import type { Problem } from '../findings/finding.js';
import { ProblemReporter } from '../findings/problem-reporter.js';
import type { RunResult } from '../findings/result.js';
import { Tally } from '../findings/tally.js';
import type { JsonObject } from '../json/value.js';
import { differences } from '../model/comparable.js';
import { labelOf, readKey } from '../model/key.js';
import type { DataRecord } from '../records/record.js';
import { Spool } from '../state/spool.js';
import { safe, say } from '../text/message.js';
import { unsureKey } from '../validate/unsure-key.js';
import { type Connection, withConnection } from '../workspace/connect.js';
import { DataFolder, type EndpointData, readData } from '../workspace/data-folder.js';
import { Selection } from '../workspace/endpoints.js';
import type { RunOptions } from '../workspace/options.js';
import { withPartialResult } from '../workspace/run-result.js';
import { reportUnread } from '../workspace/unread-files.js';
import { compareEndpoint, MatchStatus } from './comparison.js';
import { Filter, filtersFor, type QueryOptions } from './filter.js';
import { missingKey } from './missing-key.js';
import { reportUnreadable } from './read-failure.js';
import { RespeltRows } from './respelt-rows.js';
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
    reportUnread(
      new ProblemReporter(tally, config.validate.rules),
      folder.unreadFiles(selection.includes),
    );
    await connection.client.signIn();
    await useSnapshot(connection.client, config.edfi_api.use_snapshot);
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
  private readonly extra = new Spool<{ id: string | undefined; label: string }>();
  private readonly respelt: RespeltRows;

  constructor(
    private readonly connection: Connection,
    private readonly data: EndpointData,
    private readonly tally: Tally,
  ) {
    this.respelt = new RespeltRows(connection, data.resource);
  }

  /**
   * `own` is undefined if the query does not apply to this endpoint. Records that are only in the
   * API then go unreported.
   */
  async run(own: Filter | undefined, isExact: boolean): Promise<void> {
    const { connection, data, tally } = this;
    const { resource } = data;
    const filter = own ?? new Filter(resource);
    const counts = tally.of(resource.name);
    const unsure = unsureKey(resource);
    if (unsure) tally.report(resource.name, { file: data.files[0] }, unsure);
    try {
      const statuses = await compareEndpoint(connection, data, {
        filter,
        includes: ({ value }) => filter.matches(value),
        onRow: (row, match) => {
          if (match && !match.isSame) this.different.add(0, row.text, String(match.ordinal));
          if (!match) this.respelt.add(row);
          if (!match && own) this.extra.add(0, { id: row.id, label: labelOf(resource, row.value) });
        },
        onRestart: () => this.close(),
      });
      for await (const records of readData(connection, data)) {
        for (const record of records) {
          const status = statuses.get(record.ordinal);
          const problems = this.problemsOf(record, status);
          for (const problem of problems) tally.report(resource.name, record, problem);
          if (problems[0]?.severity === 'error') counts.failed++;
          else
            counts[
              status === MatchStatus.same || status === MatchStatus.different
                ? 'succeeded'
                : 'skipped'
            ]++;
        }
      }
      for (const { item } of this.extra) {
        if (this.respelt.isOwned(item.id)) continue;
        tally.report(resource.name, {}, onlyInApi(item.label, isExact));
        if (isExact) counts.failed++;
      }
    } catch (error) {
      reportUnreadable(tally, resource, error);
    } finally {
      this.close();
    }
  }

  private problemsOf({ value, problem, ordinal }: DataRecord, status: MatchStatus | 0): Problem[] {
    const { resource } = this.data;
    if (!value) return [problem];
    if (status === MatchStatus.same) return [];
    if (status === MatchStatus.superseded) return resource.keyDoubt ? [] : [SUPERSEDED];
    if (status === MatchStatus.different)
      return this.fieldProblems(value, rowFrom(this.different.get(String(ordinal)) ?? '{}').value);
    if (status !== MatchStatus.missing)
      return resource.keyDoubt || readKey(resource, value) ? [] : [missingKey(resource, value)];
    const caseVariant = this.respelt.find(value);
    if (caseVariant?.isOwn) return this.fieldProblems(value, caseVariant.row.value, FIRST_SPELLING);
    const label = labelOf(resource, value);
    const summary = resource.keyDoubt
      ? say`No record in the API equals this one`
      : say`The record is missing from the API`;
    const hint = caseVariant
      ? CASE_VARIANT
      : say`${REPAIR}${safe(resource.isPerson ? ' A person without an association is there but invisible.' : '')}`;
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

  private fieldProblems(local: JsonObject, remote: JsonObject, ofCase = CASE_ONLY): Problem[] {
    const hints = { 'letter-case': ofCase, rounding: ROUNDED };
    return differences(this.data.resource, local, remote, this.connection.version).map(
      (difference) => ({
        rule: 'different',
        severity: 'error',
        summary: say`The file and the API differ`,
        message: `The file has ${difference.local}, and the API has ${difference.remote}`,
        path: difference.path,
        value: difference.local,
        hint: difference.likelyCause ? hints[difference.likelyCause] : REPAIR,
      }),
    );
  }

  private close(): void {
    this.different.close();
    this.extra.close();
    this.respelt.close();
  }
}

const REPAIR = say`\`lightbeam send --verify\` makes the API match the file.`;
const RESPELL = say`spell it as the API does, or delete the record with that key and send it again.`;
const FIRST_SPELLING = say`This API ignores letter case in keys and keeps the first spelling, so no send changes it: ${RESPELL}`;
const CASE_VARIANT = say`The API has this key in another letter case. On PostgreSQL, a send adds a second record. On SQL Server, it updates that one, which keeps its spelling: ${RESPELL}`;
const CASE_ONLY = say`${REPAIR} But SQL Server keeps a key's first spelling: there, ${RESPELL}`;
const ROUNDED = say`The API may have rounded it, to a scale that its documents do not give. If \`lightbeam send --verify\` leaves the difference, round it in the file.`;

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
