// Derives src/model/core-facts.json. CONTRIBUTING.md says what each folder holds.
// Usage: node scripts/write-core-facts.js FOLDER...
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileModel } from '../dist/model/compile.js';
import { itemName, requiredValuesOf } from '../dist/model/core-facts.js';
import { Path } from '../dist/model/path.js';
import { referencesOf, scalarsOf } from '../dist/model/shapes.js';
import { readTables, tableName } from './ods-tables.js';

const SOURCES =
  'Derived from the PostgreSQL tables in Ed-Fi-Alliance-OSS/Ed-Fi-ODS and Ed-Fi-Extensions (TPDM), ' +
  'and the OpenAPI documents of Data Standard 3.3, 4.0, 5.0, 5.1 and 6.0. ' +
  'Apache-2.0, copyright Ed-Fi Alliance, LLC and contributors.';

/** For each fact, what every version says of it. */
const seen = { decimals: new Map(), unified: new Map(), notInItemKey: new Map() };
const note = (kind, name, value) => seen[kind].set(name, [...(seen[kind].get(name) ?? []), value]);

function readVersion(folder) {
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  const sql = readdirSync(folder).filter((name) => name.endsWith('.sql'));
  const tables = readTables(sql.map(read).join('\n'));
  const [resources, descriptors] = ['resources.json', 'descriptors.json'].map(read).map(JSON.parse);
  const model = compileModel({ resources, descriptors, dependencies: [] });
  for (const resource of model.resources.values()) {
    if (!resource.isDescriptor) visit(resource, resource.shape, Path.root, tables);
  }
}

/** On the ODS, each object of a record is a row of the table that its schema is named after. */
function visit(resource, shape, path, tables) {
  const table = tables.get(tableName(shape.name));
  if (table) noteDecimals(resource, shape, path, table);
  if (table && path.repeats) noteUnified(resource, shape, path, table);
  for (const { name, shape: value } of shape.properties.values()) {
    if (value.kind === 'list' && value.item.kind === 'object') {
      noteItemKey(name, value.item);
      visit(resource, value.item, path.to(name).each(), tables);
    } else if (value.kind === 'object' && !value.isReference) {
      visit(resource, value, path.to(name), tables);
    }
  }
}

function noteDecimals({ id }, shape, path, table) {
  for (const { name, scalar } of scalarsOf(shape)) {
    const precision = table.precisionOf(name);
    if (scalar.type === 'number' && precision) {
      note('decimals', `${id.toLowerCase()} ${path.to(name).text}`, precision);
    }
  }
}

/** An item's row holds its record's key. A reference that uses those columns is unified with it. */
function noteUnified({ id, key }, shape, path, table) {
  for (const reference of referencesOf(shape)) {
    const properties = [...reference.shape.properties.keys()];
    const columns = table.columnsOf(tableName(reference.shape.name.replace(/Reference$/, '')));
    for (const property of columns ? properties : []) {
      const column = columns.get(property.toLowerCase());
      const field = key.find(({ name }) => name.toLowerCase() === column);
      const at = path.to(reference.name).to(property).text;
      note('unified', `${id.toLowerCase()} ${at}`, field?.name);
    }
  }
}

function noteItemKey(collection, item) {
  const required = requiredValuesOf(item);
  const others = scalarsOf(item)
    .map(({ name }) => name)
    .filter((name) => required.includes(name) && !item.properties.get(name).isFlagged);
  note('notInItemKey', itemName(item), others);
  note('notInItemKey', `${collection}/${itemName(item)}`, others);
}

/** Where versions differ, the reading that refuses least is kept. */
const SETTLE = {
  decimals(versions) {
    const scale = Math.max(...versions.map(([, after]) => after));
    return [Math.max(...versions.map(([digits, after]) => digits - after)) + scale, scale];
  },
  unified: ([first, ...rest]) => (rest.every((name) => name === first) ? first : undefined),
  notInItemKey([first, ...rest]) {
    const always = first.filter((name) => rest.every((others) => others.includes(name)));
    return always.length > 0 ? always : undefined;
  },
};

function settled(kind) {
  const facts = {};
  for (const [name, versions] of [...seen[kind]].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const [group, path] = name.split(' ');
    const value = SETTLE[kind](versions);
    const general = seen[kind].get(name.split('/')[1]);
    if (!value || (general && `${SETTLE[kind](general)}` === `${value}`)) continue;
    facts[group] = path ? { ...facts[group], [path]: value } : value;
  }
  const lines = Object.entries(facts).map(
    ([name, value]) => `    ${JSON.stringify(name)}: ${JSON.stringify(value)}`,
  );
  return `  "${kind}": {\n${lines.join(',\n')}\n  }`;
}

process.argv.slice(2).forEach(readVersion);
const members = [`  "sources": ${JSON.stringify(SOURCES)}`, ...Object.keys(seen).map(settled)];
writeFileSync('src/model/core-facts.json', `{\n${members.join(',\n')}\n}\n`);
