import type { Blame, Location } from '../findings/finding.js';
import { RecordFlags } from '../keys/record-flags.js';
import type { Resource } from '../model/types.js';

/** What validation found of a record, from best to worst. The API would take one that has merely `failed`. */
export const Verdict = { valid: 0, unchecked: 1, failed: 2, refused: 3 } as const;
export type Verdict = (typeof Verdict)[keyof typeof Verdict];

export interface RecordPlace extends Location {
  ordinal: number;
}

/** The verdicts on one endpoint's records so far, by ordinal. */
export class EndpointVerdicts {
  /** The number of records that will not reach the API. */
  lostCount = 0;
  /** The first record that cannot be read or lacks its key, and so may be any that others refer to. */
  firstKeyless: Location | undefined;
  private readonly flags = new RecordFlags<Verdict>();
  /** A sparse array, since a Map holds only 16 million entries. */
  private readonly blames: Blame[] = [];

  /** With `holdsBackFailed` no failed record is sent. Without it, all are, as by `send`. */
  constructor(private readonly holdsBackFailed: boolean) {}

  set(ordinal: number, verdict: Verdict, blame?: Blame): void {
    this.flags.set(ordinal, verdict);
    if (!this.isLost(ordinal)) return;
    this.lostCount++;
    if (blame) this.blames[ordinal] = blame;
  }

  isUnchecked(ordinal: number): boolean {
    return this.flags.get(ordinal) === Verdict.unchecked;
  }

  isInvalid(ordinal: number): boolean {
    return this.flags.get(ordinal) >= Verdict.failed;
  }

  get hasInvalid(): boolean {
    return this.flags.count(Verdict.failed) + this.flags.count(Verdict.refused) > 0;
  }

  isLost(ordinal: number): boolean {
    return this.flags.get(ordinal) >= (this.holdsBackFailed ? Verdict.failed : Verdict.refused);
  }

  blameOf(ordinal: number): Blame {
    return this.blames[ordinal] ?? [];
  }

  /** Of records with one key, the last that is sent counts. Undefined if the key reaches the API. */
  lossAmong(first: RecordPlace, last: RecordPlace): (Location & { blame: Blame }) | undefined {
    const lost = this.holdsBackFailed ? [first, last] : [last];
    if (!lost.every(({ ordinal }) => this.isLost(ordinal))) return undefined;
    const { file, line } = lost[0] ?? last;
    return {
      file,
      line,
      blame: [...new Set(lost.flatMap(({ ordinal }) => this.blameOf(ordinal)))],
    };
  }
}

export class Verdicts {
  private readonly byResource = new Map<Resource, EndpointVerdicts>();

  constructor(private readonly holdsBackFailed: boolean) {}

  of(resource: Resource): EndpointVerdicts {
    const verdicts = this.byResource.get(resource) ?? new EndpointVerdicts(this.holdsBackFailed);
    this.byResource.set(resource, verdicts);
    return verdicts;
  }
}
