import { operandsOf, type Part, partsOf } from '../../jinja/walk.js';
import { listenForMisses } from '../../python/misses.js';
import { repr } from '../../python/printing.js';
import { Temporal } from '../../python/temporal.js';
import { areTwins, twinListener } from '../../python/twins.js';
import type { Value } from '../../python/values.js';
import { safe, say } from '../../text/message.js';
import type { Options } from '../project/options.js';
import type { StepProblem } from './findings.js';
import { FAILED } from './flow.js';
import type { TransformContext } from './table.js';

export function typeMismatch(a: Value, b: Value): StepProblem {
  const kind = a instanceof Temporal || b instanceof Temporal ? 'date or time' : 'number';
  return {
    rule: 'type-mismatch',
    summary: say`A ${safe(kind)} and a text that spell the same value were taken as different`,
    detail: `${repr(a)} and ${repr(b)}`,
    hint: say`A CSV file holds only text, and the cells of a workbook keep their types. Give both sides one type: write '7' for text and 7 for a number, or cast the column first with modify_columns and "{{ value | string }}" or "{{ value | int }}".`,
  };
}

/** Notices where code takes a number or a date as different from its text. */
export class TwinWatch {
  private pair: [Value, Value] | undefined;
  private readonly foreseen: Set<string>;

  /** `code` is the parsed templates or queries. */
  constructor(code: unknown) {
    this.foreseen = foreseenTexts(partsOf(code));
  }

  private readonly listener = twinListener((a, b) => {
    if (!this.foreseen.has(String(typeof a === 'string' ? a : b))) this.pair ??= [a, b];
  });

  start(): void {
    this.pair = undefined;
    listenForMisses(this.listener);
  }

  /** The first mismatch since `start`. */
  stop(): StepProblem | undefined {
    listenForMisses(undefined);
    return this.pair && typeMismatch(...this.pair);
  }
}

/** Watches a step, row by row. */
export class MismatchWatch extends TwinWatch {
  constructor(
    private readonly step: Options,
    private readonly context: TransformContext,
    code?: unknown,
  ) {
    super(code);
  }

  /** Stops, and reports. False for a row that has failed, and that the step must leave out. */
  passes(origin: string): boolean {
    const mismatch = this.stop();
    return !mismatch || survives(this.step, origin, mismatch, this.context);
  }
}

/** Reports a problem with a row. False if the row has failed. */
export function survives(
  step: Options,
  origin: string,
  problem: StepProblem,
  { findings, flow }: TransformContext,
): boolean {
  const hasFailed = findings.ofRow(step, origin, problem);
  if (hasFailed) flow.change(step, FAILED, -1, true);
  return !hasFailed;
}

/** The texts that the code tries in both types, as `g in [7, '7']` does. */
function foreseenTexts(parts: Part[]): Set<string> {
  const bySubject = new Map<string, Value[]>();
  for (const part of parts) {
    const within = partsOf(comparedIn(part));
    const subject = within.flatMap((each) => (each.kind === 'name' ? each.name : [])).join();
    const values = within.flatMap((each) => (each.kind === 'constant' ? [each.value] : []));
    if (values.length > 0) bySubject.set(subject, [...(bySubject.get(subject) ?? []), ...values]);
  }
  return new Set([...bySubject.values()].flatMap(textsWithTwins));
}

function comparedIn(part: Part): unknown {
  if (part.kind === 'comparison') return operandsOf(part);
  const callee = 'callee' in part ? part.callee : undefined;
  return callee?.kind === 'attribute' && callee.name === 'isin' ? part : [];
}

function textsWithTwins(values: Value[]): string[] {
  const typed = values.filter((value) => typeof value !== 'string');
  return values
    .filter((value) => typeof value === 'string')
    .filter((text) => typed.some((other) => areTwins(text, other)));
}
