import { type DataType, Precision, Type } from '@uwdata/flechette';
import { Decimal } from '../../../../python/decimal.js';
import { Duration, NANOS } from '../../../../python/duration.js';
import { fromHost } from '../../../../python/host-values.js';
import { Temporal } from '../../../../python/temporal.js';
import { Dict, Float, type Value } from '../../../../python/values.js';
import { say } from '../../../../text/message.js';
import { ARROW_UNITS } from '../arrow-schema.js';
import { damaged, FormatError } from '../binary-file.js';
import { datetimesIn, inCalendar, shortestOf } from '../stored-values.js';

/** Makes a cell of what the library gives. */
type Decode = (stored: unknown) => Value;

const integerOf = (stored: unknown) => BigInt(stored as number | bigint);

/** `column` is for messages. */
export function decoderFor(type: DataType | undefined, column: string): Decode {
  if (!type) throw damaged(say`its schema`);
  const decode = scalarDecoder(type, column) ?? nestedDecoder(type, column) ?? fromHost;
  return (stored) => {
    // The library reads beyond the end of a buffer that is too short.
    if (stored === undefined) throw damaged(say`a record batch`);
    return stored === null ? null : decode(stored);
  };
}

function scalarDecoder(type: DataType, column: string): Decode | undefined {
  switch (type.typeId) {
    case Type.Float:
      return type.precision === Precision.SINGLE
        ? (stored) => new Float(shortestOf(Number(stored)))
        : (stored) => new Float(Number(stored));
    case Type.Decimal: {
      const factor = 10n ** BigInt(Math.max(0, -type.scale));
      return (stored) => new Decimal(integerOf(stored) * factor, Math.max(0, type.scale));
    }
    case Type.Date:
      return (stored) => {
        const days = BigInt(Math.floor(Number(stored) / 86_400_000));
        return inCalendar(new Temporal('date', days * NANOS.day), column);
      };
    case Type.Time:
      return (stored) => new Temporal('time', integerOf(stored) * ARROW_UNITS[type.unit]);
    case Type.Timestamp: {
      const datetimeAt = datetimesIn(type.timezone ?? undefined);
      return (stored) => inCalendar(datetimeAt(integerOf(stored) * ARROW_UNITS[type.unit]), column);
    }
    case Type.Duration:
      return (stored) => new Duration(integerOf(stored) * ARROW_UNITS[type.unit]);
    case Type.Interval:
    case Type.Union:
      throw new FormatError(
        say`the column ${column} holds intervals or unions`,
        say`Export the data without it, or with it as text.`,
      );
    default:
      return undefined;
  }
}

function nestedDecoder(type: DataType, column: string): Decode | undefined {
  switch (type.typeId) {
    case Type.Dictionary:
      return decoderFor(type.dictionary, column);
    case Type.RunEndEncoded:
      return decoderFor(type.children[1]?.type, column);
    case Type.List:
    case Type.LargeList:
    case Type.FixedSizeList:
    case Type.ListView:
    case Type.LargeListView: {
      const decode = decoderFor(type.children[0]?.type, column);
      return (stored) => Array.from(stored as Iterable<unknown>, decode);
    }
    case Type.Struct: {
      const members = type.children.map(
        ({ name, type }) => [name, decoderFor(type, column)] as const,
      );
      return (stored) =>
        new Dict(
          members.map(([name, decode]) => [name, decode(Reflect.get(stored as object, name))]),
        );
    }
    case Type.Map: {
      const entry = type.children[0]?.type;
      const [key, item] = entry?.typeId === Type.Struct ? entry.children : [];
      const [decodeKey, decodeItem] = [
        decoderFor(key?.type, column),
        decoderFor(item?.type, column),
      ];
      return (stored) =>
        new Dict(
          (stored as unknown[][]).map(([name, value]) => [decodeKey(name), decodeItem(value)]),
        );
    }
    default:
      return undefined;
  }
}
