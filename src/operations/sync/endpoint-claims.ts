import { relative } from 'node:path';
import { fromHex, toHex } from '../../keys/digest.js';
import { RecordFlags } from '../../keys/record-flags.js';
import { withoutExtension } from '../../records/folder.js';
import { readIncompleteNote } from '../../records/incomplete-note.js';
import {
  type Baseline,
  claimsBeforeRefusal,
  readBaseline,
  saveBaseline,
} from '../../state/baselines.js';
import { type Claim, Claims, NO_FILE } from '../../state/claims.js';
import type { Ledger } from '../../state/ledger.js';
import type { RecordTable } from '../record-table.js';
import { Decision, type Plan } from '../send/plan.js';
import { FileMoves } from './file-moves.js';
import { Turnovers } from './turnover.js';

/** A record that this data set may have delivered and that its files no longer hold. */
export interface WithdrawnRecord extends Claim {
  /** Whether it was certainly delivered, and not only about to be sent. */
  isClaimed: boolean;
  /** The digests of versions whose delivery is in doubt. */
  meanings: string[];
}

const ClaimStatus = { upToDate: 1, moved: 2 } as const;

/** Compares one endpoint's files with what this data set has claimed there before. */
export class EndpointClaims {
  readonly claims: Claims;
  readonly withdrawnRecords: WithdrawnRecord[];
  /** For each file that is missing, by name, the number of records that only it held. */
  readonly missingFiles = new Map<string, number>();
  /**
   * For each file that is taken to be renamed, by old name, the number of records that no file
   * holds now.
   */
  readonly renamedFiles = new Map<string, number>();
  readonly turnovers = new Turnovers();
  /** The number of records that the delete guard takes its percentage of. */
  readonly usualSize: number;
  /** The rows that a transform failed to write into the files. */
  readonly failedRows: number;
  /** The optional sources that are absent, and that claimed records may come from. */
  readonly lostSources: string[];

  private readonly fileIds: Map<string, number>;
  private readonly statuses = new RecordFlags();
  private readonly baseline: Baseline;
  private claimedBefore = 0;

  /** Only reads the ledger, so that a run can still be refused with nothing changed. */
  constructor(
    readonly plan: Plan,
    /** The table is large, so it is dropped as soon as nothing needs it. */
    private table: RecordTable | undefined,
    private readonly ledger: Ledger,
    private readonly dataSet: number,
    dataDir: string,
  ) {
    const { files } = plan.data;
    const { endpoint } = plan.deliveries;
    this.claims = new Claims(ledger.store, endpoint, dataSet);
    this.fileIds = new Map(files.map((file) => [file, ledger.idOfName(nameOf(dataDir, file))]));
    const known = readBaseline(ledger.store, endpoint, dataSet);

    const moves = new FileMoves([...this.fileIds.values()], known?.files ?? []);
    const absent = this.compareWithClaims(moves);
    this.withdrawnRecords = absent.filter(({ file }) => moves.accountsFor(file));
    for (const { file } of absent.filter((each) => !moves.isPresent(each.file))) {
      const counts = moves.accountsFor(file) ? this.renamedFiles : this.missingFiles;
      counts.set(this.nameOfFile(file), (counts.get(this.nameOfFile(file)) ?? 0) + 1);
    }
    const passed = known?.records ?? claimsBeforeRefusal(ledger.store, endpoint, dataSet);
    this.usualSize = Math.min(passed || this.claimedBefore, this.claimedBefore);

    const notes = files.map(readIncompleteNote);
    const absentSources = [...new Set(notes.flatMap((each) => each.absentSources))];
    const neverArrived = (source: string) =>
      this.claimedBefore + absent.length === 0 || !!known?.absentSources.includes(source);
    this.failedRows = notes.reduce((sum, { failedRows }) => sum + failedRows, 0);
    this.lostSources = absentSources.filter((source) => !neverArrived(source));
    this.baseline = {
      records: this.usualSize,
      files: [...new Set([...(known?.files ?? []), ...this.fileIds.values()])].slice(-MOST_FILES),
      absentSources: absentSources.filter(neverArrived),
    };
  }

  /** Claims what is in the files and needs no sending. The rest is claimed as it is delivered. */
  claimUnchanged(): void {
    const { table, claims, plan } = this;
    this.saveBaseline(this.usualSize);
    const present = [NO_FILE, ...this.fileIds.values()];
    for (const { key, file } of this.withdrawnRecords)
      if (!present.includes(file)) claims.detach(key);
    for (let row = 0; table && row < table.size; row++) {
      const isUnchanged = plan.decisions.get(table.ordinalAt(row)) === Decision.unchanged;
      const status = this.statuses.get(row);
      // A record that has moved keeps its claim even if its sending then fails.
      if (status === ClaimStatus.moved || (isUnchanged && status !== ClaimStatus.upToDate)) {
        claims.claim({ key: table.keyAt(row), file: this.fileAt(table, row) });
      }
    }
    if (this.withdrawnRecords.length === 0) this.table = undefined;
  }

  /** Saves the current number of claims as the baseline for the delete guard of later syncs. */
  passGuard(): void {
    if (this.missingFiles.size === 0) this.saveBaseline(this.claims.count());
  }

  /**
   * Valid only if there are withdrawn records, since `claimUnchanged` otherwise drops the table.
   */
  isInFiles(key: string): boolean {
    return (this.table?.find(fromHex(key)) ?? -1) >= 0;
  }

  /** Such as `students/north.jsonl`. The ledger keeps neither letter case nor extension. */
  nameOfFile(id: number): string {
    return `${this.ledger.nameOf(id)}.jsonl`;
  }

  idOfFile(file: string): number {
    return this.fileIds.get(file) ?? NO_FILE;
  }

  /** Returns the claims and intents whose keys are not in the files. */
  private compareWithClaims(moves: FileMoves): WithdrawnRecord[] {
    const table = this.table as RecordTable;
    const absent = new Map<string, WithdrawnRecord>();
    const withdrawnFor = (claim: Claim) => {
      const withdrawn = absent.get(claim.key) ?? { ...claim, isClaimed: false, meanings: [] };
      absent.set(claim.key, withdrawn);
      return withdrawn;
    };
    this.claims.forEach((key, claimedFile, isWithdrawn) => {
      this.claimedBefore++;
      const row = table.find(key);
      const file = row < 0 ? undefined : this.fileAt(table, row);
      moves.add(claimedFile, file);
      if (!isWithdrawn) this.turnovers.add(claimedFile, row < 0 ? 'leaving' : 'staying');
      const isUpToDate = file === claimedFile && !isWithdrawn;
      if (row >= 0) this.statuses.set(row, isUpToDate ? ClaimStatus.upToDate : ClaimStatus.moved);
      else
        withdrawnFor({
          key: toHex(key),
          file: claimedFile,
          isWithdrawn: Number(isWithdrawn),
        }).isClaimed = true;
    });
    for (const { meaning, ...intent } of this.claims.intents()) {
      if (table.find(fromHex(intent.key)) < 0) withdrawnFor(intent).meanings.push(meaning);
    }
    for (let row = 0; absent.size > 0 && row < table.size; row++) {
      const file = this.fileAt(table, row);
      moves.countRecordIn(file);
      if (!this.statuses.get(row)) this.turnovers.add(file, 'arriving');
    }
    return [...absent.values()];
  }

  private fileAt(table: RecordTable, row: number): number {
    const ordinal = table.ordinalAt(row);
    return this.idOfFile(
      this.plan.layout.fileStarts.findLast((each) => each.ordinal <= ordinal)?.file ?? '',
    );
  }

  private saveBaseline(records: number): void {
    const { ledger, plan, dataSet, baseline } = this;
    saveBaseline(ledger.store, plan.deliveries.endpoint, dataSet, { ...baseline, records });
  }
}

/** Caps the file names in a baseline, because exports named by date add new ones without end. */
const MOST_FILES = 5000;

function nameOf(dataDir: string, file: string): string {
  return withoutExtension(relative(dataDir, file)).replaceAll('\\', '/').toLowerCase();
}
