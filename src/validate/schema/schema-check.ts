import type { Problem } from '../../findings/finding.js';
import { isAbsent, isObject, type Json, type JsonObject } from '../../json/value.js';
import { isDroppedReference } from '../../model/defaults.js';
import { recase } from '../../model/meaning.js';
import type { ServerVersion } from '../../model/server.js';
import { hasOnlyEmptyItems } from '../../model/tidy.js';
import type { ObjectShape, Property, Resource, Shape } from '../../model/types.js';
import { safe, say } from '../../text/message.js';
import { fault, problemAt } from '../problems.js';
import { PropertyCheck } from './properties.js';
import { type QuickCheck, type Member as QuickMember, quickCheckFor } from './quick-check.js';
import { mayRepeatNames, repeatedNames } from './repeats.js';
import { ScalarCheck } from './scalar.js';

/** Generating code does not pay for a small file. */
const RECORDS_BEFORE_QUICK_CHECK = 200;

const BLANK_FIELD = fault(
  'partial-reference',
  'warning',
  say`A number or date in the reference is 0 or empty, so this version drops the whole reference`,
  say`Give all of its fields, or leave it out.`,
);

interface Member extends QuickMember {
  object: ObjectCheck | undefined;
  item: Member | undefined;
}

interface ObjectCheck {
  shape: ObjectShape;
  members: Map<string, Member>;
  requiredCount: number;
  properties: PropertyCheck;
}

/** Judges a record's structure and values as the server's own validation would. */
export class SchemaCheck {
  private readonly root: ObjectCheck;
  private quickCheck: QuickCheck | undefined;
  private recordsSeen = 0;
  // The next three fields hold the state of the record being walked.
  private problems: Problem[] = [];
  private membersSeen = 0;
  private mayHoldMarkup = false;

  constructor(
    private readonly resource: Resource,
    private readonly version: ServerVersion,
  ) {
    this.root = this.compileObject(resource.shape, true);
  }

  /** Adds to `problems`, and returns the record with its names as the server would read them. */
  check(record: JsonObject, text: string, problems: Problem[], isPlain = false): JsonObject {
    this.mayHoldMarkup = text.includes('<') || text.includes('&') || text.includes('\\u');
    if (++this.recordsSeen === RECORDS_BEFORE_QUICK_CHECK)
      this.quickCheck = quickCheckFor(this.root.members);
    const members = this.quickCheck?.(record, this.mayHoldMarkup) ?? Number.NaN;
    if (!Number.isNaN(members) && (isPlain || !mayRepeatNames(text, members))) return record;

    const start = problems.length;
    this.walk(record, problems);
    const hasRepeats = mayRepeatNames(text, this.membersSeen);
    const mayBeMiscased = this.version.isOds && problems.length > start;
    const read = mayBeMiscased ? this.recheckRecased(record, problems) : record;
    if (hasRepeats) problems.push(...repeatedNames(text, this.version));
    return read;
  }

  /**
   * Checks the record again with its names in the model's letter case. The ODS reads a miscased
   * property, which the first walk skipped.
   */
  private recheckRecased(record: JsonObject, problems: Problem[]): JsonObject {
    const miscased = problems.filter(({ rule }) => rule === 'property-case');
    if (miscased.length === 0) return record;
    const recased = recase(this.resource.shape, record);
    problems.splice(0, problems.length, ...miscased);
    this.walk(recased, problems);
    return recased;
  }

  private walk(record: JsonObject, problems: Problem[]): void {
    this.problems = problems;
    this.membersSeen = 0;
    this.checkObject(this.root, record, '$', false);
  }

  private checkObject(
    check: ObjectCheck,
    object: JsonObject,
    path: string,
    isOptional: boolean,
  ): void {
    let requiredSeen = 0;
    let hasUnknown = false;
    for (const name in object) {
      const value = object[name];
      const member = check.members.get(name);
      this.membersSeen++;
      if (!member) hasUnknown = true;
      else if (value !== null && value !== undefined) {
        if (member.required) requiredSeen++;
        if (member.scalar?.isPlainlyFine(value, this.mayHoldMarkup)) continue;
        if (check === this.root && this.isDropped(member, value)) this.droppedList(member);
        else this.checkValue(member, value, `${path}.${name}`);
      }
    }
    if (hasUnknown || requiredSeen < check.requiredCount) {
      for (const problem of check.properties.problemsOf(object, path, isOptional))
        this.problems.push(problem);
    }
  }

  private checkValue(member: Member, value: Json, path: string): void {
    if (member.object) {
      if (!isObject(value)) this.wrongType(member, 'an object, in { }', value, path);
      else if (member.required || !this.hasBlankField(member.object.shape, value))
        this.checkObject(member.object, value, path, !member.required);
      else this.problems.push(problemAt(path, BLANK_FIELD));
    } else if (member.item) {
      if (Array.isArray(value)) this.checkList(member, member.item, value, path);
      else this.wrongType(member, 'a list, in [ ]', value, path);
    } else if (member.scalar && value !== null) {
      for (const found of member.scalar.judge(value))
        this.problems.push(problemAt(path, found, value));
    }
  }

  /** Leaves out a reference that lacks a field altogether, which `PropertyCheck` reports. */
  private hasBlankField(shape: ObjectShape, reference: JsonObject): boolean {
    return (
      isDroppedReference(shape, reference, this.version) &&
      [...shape.properties.keys()].every((name) => !isAbsent(reference[name]))
    );
  }

  private checkList({ name, required }: Member, item: Member, list: Json[], path: string): void {
    if (list.length === 0 && required) {
      const empty = fault(
        'empty-list',
        'error',
        say`${safe(name)} is required but has no items`,
        say`Add at least one.`,
      );
      this.problems.push(problemAt(path, empty));
    }
    for (const [index, value] of list.entries()) this.checkValue(item, value, `${path}[${index}]`);
  }

  /**
   * Whether API 8 drops this optional list. A required one is refused either way, and its items'
   * faults say more.
   */
  private isDropped({ item, required }: Member, value: Json): boolean {
    return !this.version.isOds && item !== undefined && !required && hasOnlyEmptyItems(value);
  }

  private droppedList({ name }: Member): void {
    const summary = say`${safe(name)} holds only empty items, so API 8 drops it`;
    const hint = say`Fill the items in, or leave the list out.`;
    this.problems.push(problemAt(`$.${name}`, fault('empty-list', 'warning', summary, hint)));
  }

  private wrongType({ name }: Member, expected: string, value: Json, path: string): void {
    const hint = say`Compare the record with the template that \`lightbeam create\` writes.`;
    this.problems.push(
      problemAt(
        path,
        fault('wrong-type', 'error', say`${safe(name)} must be ${safe(expected)}`, hint),
        value,
      ),
    );
  }

  private compileObject(shape: ObjectShape, isRoot = false): ObjectCheck {
    const properties = [...shape.properties.values()];
    const place = isRoot ? 'root' : shape.isReference ? 'reference' : 'other';
    return {
      shape,
      members: new Map(
        properties.map((property) => [property.name, this.compile(property, shape.isReference)]),
      ),
      requiredCount: properties.filter(({ required }) => required).length,
      properties: new PropertyCheck(shape, place, this.version),
    };
  }

  private compile(
    { name, required, shape }: Omit<Property, 'isFlagged'>,
    inReference = false,
  ): Member {
    const { version, resource } = this;
    const property = { name, required, version, inReference, inDescriptor: resource.isDescriptor };
    const itemOf = (item: Shape) =>
      this.compile({ name: `each of ${name}`, required: true, shape: item });
    return {
      name,
      required,
      scalar: shape.kind === 'scalar' ? new ScalarCheck({ ...property, scalar: shape }) : undefined,
      object: shape.kind === 'object' ? this.compileObject(shape) : undefined,
      item: shape.kind === 'list' ? itemOf(shape.item) : undefined,
    };
  }
}
