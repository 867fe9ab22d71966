import { isAbsent, isObject, type Json, type JsonObject } from '../json/value.js';

import { type ValueReader, type ValueTester, valueReader, valueTester } from './accessors.js';

const EACH = '[]';

/** A place in a record, such as `classPeriods[].classPeriodReference`. */
export class Path {
  static readonly root = new Path([]);

  readonly text: string;
  /** Whether it passes through a list, and so may lead to many values. */
  readonly repeats: boolean;
  private tester: ValueTester | undefined = undefined;
  private reader: ValueReader | undefined = undefined;

  private constructor(readonly steps: readonly string[]) {
    this.text = steps.join('.').replaceAll(`.${EACH}`, EACH);
    this.repeats = steps.includes(EACH);
  }

  to(name: string): Path {
    return new Path([...this.steps, name]);
  }

  each(): Path {
    return this.to(EACH);
  }

  get parent(): Path {
    return new Path(this.steps.slice(0, -1));
  }

  get last(): string {
    return this.steps.at(-1) ?? '';
  }

  /** The value at a path that does not repeat. */
  read(record: JsonObject): Json | undefined {
    this.reader ??= valueReader(this.steps);
    return this.reader(record);
  }

  /** Whether every value present passes the test. Unlike `visit`, it builds no paths, and so is quick. */
  every(record: JsonObject, passes: (value: Json) => boolean): boolean {
    this.tester ??= valueTester(this.steps, EACH);
    return this.tester(record, passes);
  }

  /** Calls back with each value present, and its JSON path, such as `$.classPeriods[1]`. */
  visit(record: JsonObject, found: (value: Json, at: string) => void): void {
    this.descend(record, 0, '$', found);
  }

  private descend(
    value: Json | undefined,
    depth: number,
    at: string,
    found: (value: Json, at: string) => void,
  ): void {
    if (isAbsent(value)) return;
    const step = this.steps[depth];
    if (step === undefined) {
      found(value, at);
    } else if (step !== EACH) {
      const member = isObject(value) ? value[step] : undefined;
      if (member !== undefined) this.descend(member, depth + 1, `${at}.${step}`, found);
    } else if (Array.isArray(value)) {
      for (const [index, item] of value.entries()) {
        this.descend(item, depth + 1, `${at}[${index}]`, found);
      }
    }
  }
}
