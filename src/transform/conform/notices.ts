import { joined, type Message, safe, say, type Wording } from '../../text/message.js';
import type { StepProblem } from '../engine/findings.js';
import type { TransformContext } from '../engine/table.js';
import type { Options } from '../project/options.js';
import { isWord } from './literals.js';

/** Tells the user what a mapping says that may not be what was meant. */
export class MappingNotices {
  /** A bare literal was reported as an error, so no record that holds it may be written. */
  hasFailed = false;
  /** What the functions have doubted in the current row. */
  private doubts: [Options, StepProblem][] = [];

  constructor(private readonly context: TransformContext) {}

  /** Warns of each key of `options` that nothing has read. */
  unusedKeys(options: Options): void {
    for (const { key, guess } of options.unread()) this.noEffect(key, key.name, guess);
  }

  noEffect(options: Options, what: string, reason: Wording | undefined): void {
    this.idle(options, joined([say`${safe(what)} has no effect here.`, reason]));
  }

  /** For a part of the mapping that does nothing. */
  idle(options: Options, summary: Message): void {
    this.context.findings.ofStep(options, { rule: 'no-effect', summary });
  }

  /** Forgets the doubts of rows that were only looked at. */
  startRow(): void {
    if (this.doubts.length > 0) this.doubts = [];
  }

  /** For a value of the current row that a function may have lost or bent. */
  doubt(step: Options, problem: StepProblem): void {
    this.doubts.push([step, problem]);
  }

  /** Reports the current row's doubts. False if one is an error, and the row has failed. */
  passes(origin: string): boolean {
    return !this.doubts.some(([step, problem]) =>
      this.context.findings.ofRow(step, origin, problem),
    );
  }

  /** For a plain value that names none of `columns`. */
  notAColumn(item: Options, columns: readonly string[]): void {
    if (!this.isExplicit && !isWord(item.text())) return;
    const word = safe(item.text());
    const hint = joined([
      this.context.columns.hint(item.text(), columns),
      say`For a literal, write {value: ${word}}.`,
    ]);
    if (this.isExplicit) item.fail(say`there is no column named ${word}.`, hint);
    this.bareLiteral(item, say`${word} is no column, so every record gets it as a literal`, hint);
  }

  /** For a plain outcome of `query_assign`, which is a literal even if it names a column. */
  bareOutcome(item: Options, nearColumn: string | undefined): void {
    if (!this.isExplicit && !isWord(item.text())) return;
    const word = safe(item.text());
    const column =
      nearColumn && say`For the column, write {value: ${safe(nearColumn)}, type: column}.`;
    const hint = joined([column, say`For a literal, write {value: ${word}}.`]);
    if (this.isExplicit) item.fail(say`say whether ${word} is a literal or a column.`, hint);
    this.bareLiteral(item, say`query_assign takes ${word} as a literal`, hint);
  }

  /** For required properties that the mapping does not fill. `path` leads to their object. */
  unmapped(conform: Options, path: string, names: string[]): void {
    const within = path === '$' ? '' : ` in ${path}`;
    this.context.findings.ofStep(conform, {
      rule: 'required',
      summary: say`The API requires ${safe(names.join(', ') + within)}, which the mapping leaves out`,
      hint: say`Map it to a column, or to a literal with {value: ...}.`,
    });
  }

  private get isExplicit(): boolean {
    return this.context.project.settings.explicitLiterals;
  }

  private bareLiteral(item: Options, summary: Message, hint: Message): void {
    const { findings } = this.context;
    const failures = () => findings.tally.failuresOf([item.nodeId]);
    const before = failures();
    findings.ofStep(item, { rule: 'bare-literal', summary, hint });
    this.hasFailed ||= failures() > before;
  }
}
