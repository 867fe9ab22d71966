import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { put } from '../support/cli.js';
import {
  ASSESSMENTS,
  ENROLLMENTS,
  endpointOf,
  endpointOfFile,
  enrollmentOf,
  labelOf,
  newRecord,
  STUDENTS,
} from './records.js';

/** A source system and the folder that it exports to. */
export class DataSet {
  /** The records of each file, as the source system has them. */
  files = new Map();
  /** What goes wrong with a file's export: `{ lastNight, spoil }`. */
  mishaps = new Map();
  /** Each withdrawal, as a record followed by its children. */
  withdrawn = [];
  formerFiles = new Set();
  /** The earlier `{ name, clientId }` pairs that the ledger may know it by. */
  formerIdentities = [];

  constructor(label, root, random) {
    this.label = label;
    this.folder = join(root, label);
    this.syncName = random.chance(0.5) ? label : undefined;
    for (const part of ['north', 'south']) {
      const students = times(random.integer(2, 18), () => newRecord(STUDENTS, random));
      const enrolled = students.filter(() => random.chance(0.3));
      this.files.set(`${STUDENTS}/${part}.jsonl`, students);
      this.files.set(
        `${ENROLLMENTS}/${part}.jsonl`,
        enrolled.map((student) => enrollmentOf(student, random)),
      );
    }
    const assessments = times(random.integer(3, 16), () => newRecord(ASSESSMENTS, random));
    this.files.set(`${ASSESSMENTS}.jsonl`, assessments);
  }

  get name() {
    return this.syncName ?? this.folder;
  }

  records(...endpoints) {
    const all = [...this.files.values()].flat();
    return endpoints.length > 0 ? all.filter((each) => endpoints.includes(endpointOf(each))) : all;
  }

  filesOf(endpoint) {
    return [...this.files.keys()].filter((file) => endpointOfFile(file) === endpoint);
  }

  fileOf(record) {
    return [...this.files].find(([, records]) => records.includes(record))[0];
  }

  has(record) {
    return this.records().some((each) => labelOf(each) === labelOf(record));
  }

  /** The record, followed by those that refer to it. */
  familyOf(record) {
    const isChild = (each) => each.studentReference.studentUniqueId === record.studentUniqueId;
    return [record, ...this.records(ENROLLMENTS).filter(isChild)];
  }

  add(record, random) {
    const file = random.pick(this.filesOf(endpointOf(record)));
    this.files.get(file).push(record);
    return file;
  }

  replace(record, ...replacements) {
    const records = this.files.get(this.fileOf(record));
    records.splice(records.indexOf(record), 1, ...replacements);
  }

  move(record, file) {
    this.replace(record);
    this.files.set(file, [...(this.files.get(file) ?? []), record]);
  }

  withdraw(record) {
    const family = this.familyOf(record);
    for (const member of family) this.replace(member);
    this.withdrawn.push(family);
  }

  /** Writes the night's export. `arrived` then has the whole records of each file that is read. */
  export(night) {
    rmSync(this.folder, { recursive: true, force: true });
    mkdirSync(this.folder);
    this.arrived = new Map();
    this.hasBrokenLine = false;
    for (const [file, whole] of this.files) {
      const mishap = this.mishaps.get(file);
      const spoilt = mishap?.lastNight >= night ? mishap.spoil(whole, file) : {};
      const { records = whole, tail = '', suffix = '', isMissing } = spoilt;
      if (isMissing) continue;
      const lines = records.map((record) => `${JSON.stringify(record)}\n`);
      put(join(this.folder, file + suffix), lines.join('') + tail);
      if (!suffix) this.arrived.set(file, [...records]);
      if (tail) this.hasBrokenLine = true;
    }
  }
}

export const times = (count, make) => Array.from({ length: count }, make);
