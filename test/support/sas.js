/**
 * Writes a small .sas7bdat: one page that describes the table, and pages of two rows each.
 *
 * A column is `{ name, length, isText, format }`. A cell is a number, a Buffer or a text, and NaN is
 * missing. `deleted` lists the positions of rows that are marked as deleted.
 */
export function sasFile(columns, rows, settings = {}) {
  const { word = 4, isLittle = true, compression, deleted = [], encoding = 20 } = settings;
  const writer = new Writer(word, isLittle);
  const stored = rows.map((row, at) => ({
    bytes: Buffer.concat(row.map((cell, column) => writer.cell(cell, columns[column]))),
    isDeleted: deleted.includes(at),
  }));
  const pages = [writer.subheaderPage(descriptions(writer, columns, stored, compression))];
  for (let at = 0; at < stored.length; at += 2) {
    const pair = stored.slice(at, at + 2);
    const packed = ({ bytes, isDeleted }) => [
      COMPRESSORS[compression](bytes),
      isDeleted ? 5 : 4,
      1,
    ];
    pages.push(compression ? writer.subheaderPage(pair.map(packed)) : writer.dataPage(pair));
  }
  const padding = word - 4;
  const header = writer.bytes(PAGE, [
    [12, Buffer.from('c2ea8160b31411cfbd92080009c7318c181f1011', 'hex')],
    ...[32, 35].map((at) => [at, word === 8 ? 0x33 : 0x22, 1]),
    [37, Number(isLittle), 1],
    [70, encoding, 1],
    [196 + padding, PAGE, 4],
    [200 + padding, PAGE, 4],
    [204 + padding, pages.length, word],
  ]);
  return Buffer.concat([header, ...pages]);
}

export const PAGE = 2048;

function descriptions(writer, columns, rows, compression) {
  const { word } = writer;
  const subheader = (signature, size, fields) => [
    writer.bytes(size, [[0, signature, word], ...fields]),
    0,
    0,
  ];
  let text = `${'\0'.repeat(12)}${compression ?? ''}`.padEnd(40);
  const reference = (at, value = '') => {
    text += value;
    return [
      [at + 2, text.length - value.length, 2],
      [at + 4, value.length, 2],
    ];
  };
  const list = (signature, size, fieldsAt) =>
    subheader(
      signature,
      2 * word + 12 + columns.length * size,
      columns.flatMap((column, at) => fieldsAt(word + 8 + at * size, column, at)),
    );
  const offsetOf = (end) => columns.slice(0, end).reduce((sum, { length }) => sum + length, 0);
  const names = list(-1, 8, (at, { name }) => reference(at, name));
  const positions = list(-4, word + 8, (at, { length, isText }, index) => [
    [at, offsetOf(index), word],
    [at + word, length, 4],
    [at + word + 6, isText ? 2 : 1, 1],
  ]);
  const formats = columns.map(({ format }) =>
    subheader(-1026, 64, reference(3 * word + 22, format)),
  );
  const counts = {
    5: offsetOf(),
    6: rows.length,
    7: rows.filter((row) => row.isDeleted).length,
    9: columns.length,
  };
  return [
    subheader(
      0xf7f7f7f7,
      808,
      Object.entries(counts).map(([at, count]) => [at * word, count, word]),
    ),
    subheader(0xf6f6f6f6, 3 * word, [[word, columns.length, word]]),
    subheader(-3, word + text.length, [
      [word, Buffer.from(text)],
      [word, text.length, 2],
    ]),
    names,
    positions,
    ...formats,
  ];
}

class Writer {
  constructor(word, isLittle) {
    Object.assign(this, { word, isLittle });
  }

  /** A field is a position and bytes, or a position, an integer and its size. */
  bytes(size, fields) {
    const bytes = Buffer.alloc(size);
    for (const [at, value, length] of fields)
      bytes.set(length ? this.integer(value, length) : value, at);
    return bytes;
  }

  integer(value, length) {
    const bytes = Buffer.alloc(8);
    bytes.writeBigInt64BE(BigInt(value));
    return this.ordered(bytes.subarray(8 - length));
  }

  ordered(bytes) {
    return this.isLittle ? bytes.reverse() : bytes;
  }

  cell(value, { length, isText }) {
    const bytes = Buffer.alloc(Math.max(length, 8), ' ');
    if (isText) bytes.set(Buffer.from(value));
    else bytes.writeDoubleBE(value);
    return isText ? bytes.subarray(0, length) : this.ordered(bytes.subarray(0, length));
  }

  page(counts, fields) {
    return this.bytes(PAGE, [
      ...counts.map((count, at) => [4 * this.word + 2 * at, count, 2]),
      ...fields,
    ]);
  }

  subheaderPage(subheaders) {
    const { word } = this;
    let start = PAGE;
    const fields = subheaders.flatMap(([bytes, storage, type], index) => {
      const at = 4 * word + 8 + 3 * word * index;
      start -= bytes.length;
      return [
        [start, bytes],
        [at, start, word],
        [at + word, bytes.length, word],
        [at + 2 * word, [storage, type]],
      ];
    });
    return this.page([0, subheaders.length, subheaders.length], fields);
  }

  dataPage(rows) {
    const bits = rows.reduce((sum, { isDeleted }, at) => sum + (isDeleted ? 0x80 >> at : 0), 0);
    const content = Buffer.concat([...rows.map(({ bytes }) => bytes), Buffer.of(bits)]);
    return this.page([bits ? 0x180 : 0x100, rows.length, 0], [[4 * this.word + 8, content]]);
  }
}

/** Runs of 3 to 17 equal bytes, and single bytes. */
const runsOf = (bytes) =>
  bytes
    .toString('latin1')
    .match(/(.)\1{2,16}|./gs)
    .map((run) => [run.charCodeAt(0), run.length]);

const COMPRESSORS = {
  SASYZCRL: (bytes) =>
    Buffer.from(
      runsOf(bytes).flatMap(([byte, count]) => {
        if (count === 1) return [0x80, byte];
        return byte === 0x20 ? [0xe0 + count - 2] : [0xc0 + count - 3, byte];
      }),
    ),
  SASYZCR2(bytes) {
    const [runs, packed] = [runsOf(bytes), []];
    while (runs.length > 0) {
      const group = runs.splice(0, 16);
      const flags = group.reduce((sum, [, count], at) => sum + (count > 1 ? 0x8000 >> at : 0), 0);
      packed.push(flags >> 8, flags & 255);
      packed.push(...group.flatMap(([byte, count]) => (count > 1 ? [count - 3, byte] : [byte])));
    }
    return Buffer.from(packed);
  },
};
