import type { Problem } from '../findings/finding.js';
import { type Json, type JsonObject, show } from '../json/value.js';
import type { Path } from '../model/path.js';
import { orRedacted, safe, say } from '../text/message.js';

import type { DescriptorType } from './descriptor-type.js';
import { hasErrorAt } from './problems.js';
import { descriptorSubject, invalidParent } from './subjects.js';

/** Each descriptor value must belong to its property's own type. */
export class DescriptorCheck {
  private isSettled = true;

  constructor(private readonly uses: { path: Path; type: DescriptorType }[]) {}

  /** Adds to `problems`. Returns false if a list of values must be loaded first, by `settle`. */
  check(record: JsonObject, problems: Problem[]): boolean {
    this.isSettled = true;
    for (const { path, type } of this.uses) {
      if (path.repeats) {
        if (!path.every(record, type.accepts))
          path.visit(record, (value, at) => this.judge(type, value, at, problems));
        continue;
      }
      const value = path.read(record);
      if (value === undefined || type.accepts(value)) continue;
      this.judge(type, value, `$.${path.text}`, problems);
    }
    return this.isSettled;
  }

  async settle(): Promise<void> {
    const types = new Set(this.uses.map(({ type }) => type));
    await Promise.all([...types].map((type) => type.settle()));
  }

  private judge(type: DescriptorType, found: Json, path: string, problems: Problem[]): void {
    if (typeof found === 'object' || found === '') return;
    const text = String(found);
    if (type.has(text) || hasErrorAt(problems, path)) return;
    if (type.want(text)) {
      this.isSettled = false;
      return;
    }
    const failed = !type.failure && type.failed.get(text.toLowerCase());
    if (failed) {
      problems.push(invalidParent(failed, path));
      return;
    }
    const value = show(found);
    const { name } = type.resource;
    problems.push(
      type.failure
        ? {
            rule: 'descriptor-unchecked',
            severity: 'warning',
            summary: say`Could not check the value against the API's ${safe(name)}`,
            message: `Could not check ${value} against the API's ${name} (${type.failure.message})`,
            path,
            value,
            hint: say`It may be valid or not. Ask for read access, or validate again when the API is back.`,
          }
        : {
            rule: 'unknown-descriptor',
            severity: 'error',
            summary: say`The value is not one of the ${safe(name)}`,
            message: `${value} is not one of the ${name}`,
            path,
            value,
            hint: orRedacted(type.hintFor(text), say`Use a value that the API has.`),
            subjects: [descriptorSubject(type.resource, text)],
          },
    );
  }
}
