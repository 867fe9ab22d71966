import { Path } from '../../model/path.js';
import type { ObjectShape, Property, Resource, Scalar, Shape } from '../../model/types.js';
import { capitalize } from '../../text/words.js';

export interface Column {
  name: string;
  required: boolean;
}

/** Jinja defines these itself, so they are true even where no such column exists. */
const JINJA_GLOBALS = ['namespace', 'range', 'dict', 'cycler', 'joiner', 'lipsum'];

/** Writes the Jinja template for one resource. Each value comes from one column of a flat table. */
export class TemplateWriter {
  private readonly columnsByPath = new Map<string, string>();

  constructor(private readonly resource: Resource) {
    // A field has its query parameter's name, which also makes a unified field one column.
    for (const { name, paths } of [...resource.filters, ...resource.unified]) {
      for (const path of paths) this.columnsByPath.set(path.text, name);
    }
  }

  columns(): Column[] {
    const { shape } = this.resource;
    const required = this.columnsIn(shape, Path.root, true);
    return [...new Set([...required, ...this.columnsIn(shape, Path.root, false)])].map((name) => ({
      name,
      required: required.includes(name),
    }));
  }

  text(): string {
    const { id, key, shape } = this.resource;
    const header = [
      `{# ${id}: one record for each row.`,
      `   The natural key, which no two rows may share: ${key.map(({ name }) => name).join(', ')}.`,
      '   A list gets one item from its columns. For more, group the rows and loop. #}',
    ];
    return `${[...header, ...this.object(shape, Path.root)].join('\n')}\n`;
  }

  private object(shape: ObjectShape, path: Path): string[] {
    const properties = [...shape.properties.values()]
      .filter(
        ({ name, shape: own }) =>
          /^\w+$/.test(name) && this.columnsIn(own, path.to(name), false).length > 0,
      )
      .sort((a, b) => Number(b.required) - Number(a.required));
    // Where nothing is required, any property may turn out to be the first.
    const joiner = properties[0]?.required ? undefined : `comma${path.steps.length}`;
    const members = properties.flatMap((property, index) =>
      this.member(
        property,
        path.to(property.name),
        joiner ? `{{ ${joiner}() }}` : index > 0 ? ', ' : '',
      ),
    );
    return [
      '{',
      ...indent([...(joiner ? [`{% set ${joiner} = joiner(',') %}`] : []), ...members]),
      '}',
    ];
  }

  private member({ name, shape, required }: Property, path: Path, comma: string): string[] {
    const [first, ...rest] = this.value(shape, path);
    const lines = [`${comma}"${name}": ${first}`, ...rest];
    if (required) return lines;
    const columns = this.columnsIn(shape, path, false);
    const own = columns.filter((column) => this.isOnlyWithin(column, path));
    const tests = (own.length > 0 ? own : columns).map((column) =>
      JINJA_GLOBALS.includes(column) ? `(${column} is string and ${column})` : column,
    );
    return [
      `{% if ${[...new Set(tests)].join(own.length > 0 ? ' or ' : ' and ')} %}`,
      ...indent(lines),
      '{% endif %}',
    ];
  }

  private value(shape: Shape, path: Path): string[] {
    if (shape.kind === 'object') return this.object(shape, path);
    if (shape.kind === 'list') return ['[', ...indent(this.value(shape.item, path.each())), ']'];
    if (shape.kind === 'open') return ['null'];
    return [`{{ ${expression(shape, this.columnOf(path))} }} {# ${describe(shape)} #}`];
  }

  private columnsIn(shape: Shape, path: Path, onlyRequired: boolean): string[] {
    if (shape.kind === 'scalar') return [this.columnOf(path)];
    if (shape.kind === 'list') return this.columnsIn(shape.item, path.each(), onlyRequired);
    if (shape.kind === 'open') return [];
    return [...shape.properties.values()]
      .filter(({ required }) => required || !onlyRequired)
      .flatMap((property) => this.columnsIn(property.shape, path.to(property.name), onlyRequired));
  }

  /**
   * Whether only this part of the record uses the column. A shared column can have a value even
   * where the part should be left out.
   */
  private isOnlyWithin(column: string, { text }: Path): boolean {
    return [...this.columnsByPath].every(
      ([path, name]) => name !== column || path.startsWith(text),
    );
  }

  private columnOf(path: Path): string {
    return (
      this.columnsByPath.get(path.text) ??
      path.text.replaceAll('[]', '').replace(/^_/, '').replace(/\W/g, '_')
    );
  }
}

const indent = (lines: string[]) => lines.map((line) => `  ${line}`);

function expression({ type, descriptor }: Scalar, column: string): string {
  if (type === 'integer' || type === 'number') return column;
  if (type === 'boolean') return `${column} | lower`;
  if (!descriptor) return `${column} | tojson`;
  const namespace = `uri://ed-fi.org/${capitalize(descriptor.replace(/^.*\/|s$/g, ''))}#`;
  return `(${column} if '#' in ${column} else '${namespace}' ~ ${column}) | tojson`;
}

const FORMS = {
  date: 'date, YYYY-MM-DD',
  time: 'time, HH:MM:SS',
  'date-time': 'date and time with a zone',
  boolean: 'true or false',
};

function describe({ type, descriptor, identity, maxLength, minimum, maximum }: Scalar): string {
  const forms: Partial<Record<Scalar['type'], string>> = FORMS;
  const notes = [
    descriptor ? 'descriptor, as a URI or a code value' : (forms[type] ?? type),
    !descriptor && maxLength && `up to ${maxLength} characters`,
    minimum !== undefined && `at least ${minimum}`,
    maximum !== undefined && `at most ${maximum}`,
    identity && 'key',
  ];
  return notes.filter(Boolean).join(', ');
}
