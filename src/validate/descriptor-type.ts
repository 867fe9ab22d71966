import { asLookupFailure, type LookupFailure } from '../api/remote-keys.js';
import type { Json } from '../json/value.js';
import { descriptorKey, descriptorValue, type Key } from '../model/key.js';
import type { Resource } from '../model/types.js';
import { ownCopy } from '../text/copy.js';
import { nearest } from '../text/nearest.js';
import type { Workspace } from '../workspace/connect.js';
import type { DescriptorLists } from '../workspace/descriptor-lists.js';
import type { LocalData } from './local-keys.js';
import type { FailedRecord } from './subjects.js';
import type { RecordPlace } from './verdicts.js';

/** Finding the nearest value is slow, so only the first so many wrong values get a suggestion. */
const MOST_SUGGESTIONS = 2000;
const MOST_LISTED = 4;
const MOST_ACCEPTED_CACHED = 12;

/** The values of one descriptor type, loaded only as far as the data makes necessary. */
export class DescriptorType {
  failure: LookupFailure | undefined;
  /** The values by their lower case, since every server ignores case in descriptors. */
  private readonly values = new Map<string, string>();
  /** The values whose records in the data files fail, by their lower case. */
  readonly failed = new Map<string, FailedRecord>();
  private readonly accepted: string[] = [];
  private readonly wanted = new Set<string>();
  private readonly hints = new Map<string, string>();
  /**
   * The sources not yet loaded, in order. A value missing from the cached list is looked for in a
   * fresh one.
   */
  private readonly sources: (() => Promise<void> | void)[];

  private constructor(
    readonly resource: Resource,
    lists: DescriptorLists,
  ) {
    this.sources = [
      () => this.add(lists.cached(resource) ?? []),
      async () => this.add(await lists.fresh(resource)),
    ];
  }

  /** Starts with the values in the data files. The API is asked only for what those lack. */
  static async open(
    resource: Resource,
    local: LocalData,
    { descriptors: lists, version, config }: Workspace,
  ): Promise<DescriptorType> {
    const type = new DescriptorType(resource, lists);
    const records = new Map<
      string,
      { value: string; key: Key; first: RecordPlace; last: RecordPlace }
    >();
    await local.forEachKey(resource, (key, { file, line, ordinal }) => {
      const [code = '', namespace = ''] = key;
      // API 8 trims a code value as it stores it.
      const value = descriptorValue([version.isOds ? code : String(code).trim(), namespace]);
      const last = { file, line, ordinal };
      records.set(value, { value, key, first: records.get(value)?.first ?? last, last });
    });
    const followsFailures = config.validate.methods.includes('references');
    for (const { value, key, first, last } of records.values()) {
      const loss = followsFailures && local.verdicts.of(resource).lossAmong(first, last);
      if (loss) type.failed.set(value.toLowerCase(), { ...loss, resource, key });
      else type.add([value]);
    }
    return type;
  }

  private add(values: string[]): void {
    for (const value of values) this.values.set(value.toLowerCase(), value);
  }

  readonly accepts = (value: Json): boolean => typeof value === 'string' && this.has(value);

  has(value: string): boolean {
    // Comparing with the few values in use is quicker than hashing one this long.
    if (this.accepted.includes(value)) return true;
    if (!this.values.has(value.toLowerCase())) return false;
    if (this.accepted.length < MOST_ACCEPTED_CACHED) this.accepted.push(ownCopy(value));
    return true;
  }

  /** Notes a value to look for. False if there is nowhere left to look. */
  want(value: string): boolean {
    if (this.sources.length > 0) this.wanted.add(value);
    return this.sources.length > 0;
  }

  async settle(): Promise<void> {
    try {
      while (this.sources.length > 0 && [...this.wanted].some((value) => !this.has(value))) {
        await this.sources.shift()?.();
      }
    } catch (error) {
      this.failure = asLookupFailure(error);
    }
    this.wanted.clear();
  }

  hintFor(value: string): string {
    const general = `Use a value that the API has, or add it to ${this.resource.name}.jsonl.`;
    if (!this.hints.has(value) && this.hints.size < MOST_SUGGESTIONS) {
      const match = this.nearestTo(value);
      const all = [...this.values.values()];
      const listed =
        all.length > 0
          ? ` It has ${all.slice(0, MOST_LISTED).join(', ')}${all.length > MOST_LISTED ? ' and more' : ''}.`
          : '';
      this.hints.set(ownCopy(value), match ? `Did you mean ${match}?` : general + listed);
    }
    return this.hints.get(value) ?? general;
  }

  /** Compares code values alone: the long namespace that all share would hide the differences. */
  private nearestTo(value: string): string | undefined {
    const [code = '', namespace] = descriptorKey(value.replace(/%23/g, '#').toLowerCase()).map(
      String,
    );
    const typed = code.replaceAll('%20', ' ').trim();
    const byCode = new Map<string, string>();
    for (const [folded, spelt] of this.values) {
      const [known = '', knownNamespace] = descriptorKey(folded).map(String);
      if (!byCode.has(known) || knownNamespace === namespace) byCode.set(known, spelt);
    }
    const codes = [...byCode.keys()];
    const match = byCode.has(typed)
      ? typed
      : (nearest(typed, codes) ?? codes.find((known) => typed !== '' && known.startsWith(typed)));
    return match === undefined ? undefined : byCode.get(match);
  }
}
