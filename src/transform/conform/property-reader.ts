import type { Problem } from '../../findings/finding.js';
import type { Json } from '../../json/value.js';
import { PythonError, type Value } from '../../python/values.js';
import type { Row } from '../engine/row.js';
import { DayOrder } from './day-order.js';
import type { DescriptorCatalog } from './descriptors.js';
import { uriResolver } from './domain.js';
import type { ValueMapping } from './mapping.js';
import type { BoundProperty } from './property-mapping.js';
import { converted, plainText } from './types.js';
import { MappingValueError } from './value-error.js';

/** Reads one mapped property from each row in turn, and holds its values for the current one. */
export class PropertyReader {
  readonly isLiteral: boolean;
  readonly dayOrder: DayOrder | undefined;
  /**
   * Undefined for a single value. Otherwise the length of the list, or of each list if several
   * cells hold one. Before the first row, it is what the mapping itself shows.
   */
  lengths: number[] | undefined;
  values: (Json | undefined)[] = [];
  private readonly writtenLengths: number[] | undefined;
  private readonly isInCollection: boolean;
  private isSettled = false;

  private constructor(
    readonly mapping: ValueMapping,
    readonly isInReference: boolean,
    private readonly bound: BoundProperty,
    private readonly toUri: ((text: string) => string) | undefined,
  ) {
    const { count, isList } = mapping.mapping;
    this.isLiteral = bound.isLiteral;
    this.isInCollection = mapping.path.includes('[');
    this.dayOrder = mapping.scalar.type.startsWith('date') ? new DayOrder() : undefined;
    const isSingle = !isList || !this.isInCollection || (this.isLiteral && count === 1);
    this.writtenLengths = isSingle ? undefined : [count];
    this.lengths = this.writtenLengths;
  }

  static async bind(
    mapping: ValueMapping,
    isInReference: boolean,
    columns: readonly string[],
    catalog: DescriptorCatalog,
  ): Promise<PropertyReader> {
    const bound = await mapping.mapping.bind(columns);
    const type = catalog.workspace.model.resources.get(mapping.scalar.descriptor ?? '');
    return new PropertyReader(
      mapping,
      isInReference,
      bound,
      type && (await uriResolver(catalog, type)),
    );
  }

  /** Whether this makes its item one of several. A written list of one does not. */
  get repeatsItem(): boolean {
    return this.lengths !== this.writtenLengths || this.mapping.mapping.count > 1;
  }

  /** The value for the item at this position of the lists. A single value is in every item. */
  at(position: number | undefined): Json | undefined {
    return this.values[this.lengths ? (position ?? 0) : 0];
  }

  read(row: Row, problems: Problem[]): void {
    if (this.isSettled) return;
    try {
      const cells = this.bound.read(row);
      const hasLists = this.isInCollection && cells.some(Array.isArray);
      this.lengths = hasLists
        ? cells.map((cell) => (Array.isArray(cell) ? cell.length : 1))
        : this.writtenLengths;
      this.values = (hasLists ? cells.flat() : cells).map((value) => this.convert(value));
      this.isSettled = this.isLiteral;
    } catch (error) {
      if (!(error instanceof MappingValueError)) throw error;
      problems.push(error.at(this.mapping.path));
      this.values = [];
    }
  }

  /** Shows a row's dates to `dayOrder`, ahead of `read`. */
  survey(row: Row): void {
    try {
      for (const value of this.bound.read(row).flat())
        this.dayOrder?.note(plainText(value), row.origin);
    } catch (error) {
      // `read` meets the same error, and reports it.
      if (!(error instanceof MappingValueError || error instanceof PythonError)) throw error;
    }
  }

  private convert(value: Value): Json | undefined {
    this.dayOrder?.check(plainText(value));
    const json = converted(value, this.mapping.scalar.type);
    return this.toUri && typeof json === 'string' ? this.toUri(json) : json;
  }
}
