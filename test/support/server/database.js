import { randomUUID } from 'node:crypto';
import { lastStep, plainName } from './model.js';

const valueAt = (record, path) => path.split('.').reduce((value, step) => value?.[step], record);

/** Rows by natural key, compared as SQL Server or as PostgreSQL would. */
export class Database {
  constructor(model, engine) {
    this.model = model;
    this.ignoresCase = engine === 'sqlserver';
    this.tables = Object.fromEntries(Object.keys(model).map((id) => [id, []]));
  }

  comparable(value) {
    return this.ignoresCase ? String(value).toLowerCase() : String(value);
  }

  keyOf(id, record) {
    return this.model[id].key.map((path) => this.comparable(valueAt(record, path))).join('|');
  }

  find(id, record) {
    const key = this.keyOf(id, record);
    return this.tables[id].find((row) => this.keyOf(id, row) === key);
  }

  /** The rows that a query's parameters pick. An unknown parameter is ignored, as on the ODS. */
  select(id, query) {
    const paths = ['id', ...this.model[id].key].filter((path) => query.has(lastStep(path)));
    const matches = (row, path) =>
      this.comparable(valueAt(row, path)) === this.comparable(query.get(lastStep(path)));
    return this.tables[id].filter((row) => paths.every((path) => matches(row, path)));
  }

  /** Returns the status, and the row if it was stored. */
  upsert(id, record) {
    const { values, references = {}, key } = this.model[id];
    const required = [...values, ...Object.keys(references)].filter((name) => !name.endsWith('?'));
    if (record.id || required.some((name) => !record[name])) return { status: 400 };
    if (this.parentsOf(id, record).includes(undefined)) return { status: 409 };

    const old = this.find(id, record);
    const row = { ...record, id: old?.id ?? randomUUID().replaceAll('-', '') };
    if (!old) {
      this.tables[id].push(row);
      return { status: 201, row };
    }
    // An update leaves the key as it was first spelt.
    for (const [name] of key.map((path) => path.split('.'))) row[name] = old[name];
    this.tables[id][this.tables[id].indexOf(old)] = row;
    return { status: 200, row };
  }

  /** Returns the status. */
  remove(id, row) {
    const hasChild = Object.entries(this.tables).some(([other, rows]) =>
      rows.some((child) => this.parentsOf(other, child).includes(row)),
    );
    if (hasChild) return 409;
    this.tables[id].splice(this.tables[id].indexOf(row), 1);
    return 204;
  }

  parentsOf(id, record) {
    return Object.entries(this.model[id].references ?? {})
      .filter(([name]) => record[plainName(name)])
      .map(([name, target]) => this.find(target, record[plainName(name)]));
  }
}
