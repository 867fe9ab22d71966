// Reads the tables and foreign keys out of an ODS's PostgreSQL scripts.

const TABLE = /CREATE TABLE (\w+\.\w+) \((.*?)\n\);/gs;
const FOREIGN_KEY =
  /ALTER TABLE (\w+\.\w+) ADD CONSTRAINT \w+ FOREIGN KEY \((.*?)\)\s+REFERENCES (\w+\.\w+) \((.*?)\)/g;
const DECIMAL = /^\s+(\w+) (?:DECIMAL\((\d+), (\d+)\)|MONEY)/gm;
const MONEY = [19, 4];

/** PostgreSQL cuts a long name short, and the scripts end such a name with a hash. */
const LONGEST_WHOLE_PART = 56;

/** The table for a schema such as `edFi_sectionClassPeriod`, as `readTables` lists it. */
export function tableName(schema) {
  return schema.replace('_', '.').toLowerCase();
}

/** A column as the API names it, in lower case. */
function apiName(column) {
  const name = column.trim().replace(/USI$/, 'UniqueId');
  return name.replace(/DescriptorId$/, 'Descriptor').toLowerCase();
}

class Table {
  foreignKeys = [];
  /** The table of the abstract type whose columns this one inherits. */
  base = undefined;

  constructor(definition) {
    this.primaryKey = /PRIMARY KEY \((.*)\)/.exec(definition)[1].split(',').map(apiName);
    this.decimals = new Map(
      [...definition.matchAll(DECIMAL)].map(([, column, digits, scale]) => [
        apiName(column),
        digits ? [Number(digits), Number(scale)] : MONEY,
      ]),
    );
  }

  precisionOf(property) {
    return this.decimals.get(property.toLowerCase()) ?? this.base?.precisionOf(property);
  }

  /** This table's column for each of the other's, if exactly one foreign key leads there. */
  columnsOf(other) {
    const keys = this.foreignKeys.filter(({ target, isOwner }) => target === other && !isOwner);
    return keys.length === 1 ? keys[0].columns : undefined;
  }
}

export function readTables(sql) {
  const tables = new Map(
    [...sql.matchAll(TABLE)].map(([, name, body]) => [name.toLowerCase(), new Table(body)]),
  );
  for (const match of sql.matchAll(FOREIGN_KEY)) {
    const [whole, name, own, targetName, theirs] = match;
    const table = tables.get(name.toLowerCase());
    const target = targetName.toLowerCase();
    const ownColumns = own.split(',').map(apiName);
    const columns = new Map(theirs.split(',').map((each, at) => [apiName(each), ownColumns[at]]));
    const isOwner = sql
      .slice(match.index + whole.length)
      .trimStart()
      .startsWith('ON DELETE CASCADE');
    table.foreignKeys.push({ target, columns, isOwner });
    if (isOwner && ownColumns.length === table.primaryKey.length) table.base = tables.get(target);
  }
  const shortened = (name) => {
    const start = name.slice(0, name.indexOf('.') + 1 + LONGEST_WHOLE_PART);
    const matches = [...tables.keys()].filter((other) => other.startsWith(`${start}_`));
    return matches.length === 1 ? tables.get(matches[0]) : undefined;
  };
  return { get: (name) => tables.get(name) ?? shortened(name) };
}
