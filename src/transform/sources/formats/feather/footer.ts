import { say } from '../../../../text/message.js';
import { type BinaryFile, cutOff, damaged } from '../binary-file.js';
import { wrongKind } from '../binary-table.js';
import { FlatTable } from '../flat-table.js';
import { checkSchema, summaryOf } from './metadata.js';

const MAGIC = 'ARROW1';
const HEAD = Buffer.from(`${MAGIC}\0\0`);
/** The footer's length and the magic again. */
const TAIL_BYTES = 4 + MAGIC.length;
/** The most that an end marker and padding take between the last batch and the footer. */
const LONGEST_GAP = 72;

const FOOTER = { dictionaries: 2, batches: 3 };
const BLOCK = { bytes: 24, metadataLength: 8, bodyLength: 16 };

/** Where a dictionary or a record batch is in the file. */
interface Block {
  /** The position of this entry in the footer. */
  entry: number;
  offset: number;
  metadataLength: number;
  length: number;
}

/**
 * The list of a file's record batches. The library reads only whole files from memory, so each
 * batch is handed to it as a file of its own: the dictionaries, the batch, and an edited footer.
 */
export class Footer {
  private readonly bytes: Buffer;
  private readonly dictionaries: Block[];
  private readonly records: Block[];

  constructor(file: BinaryFile) {
    if (!file.start().toString('latin1').startsWith(MAGIC)) throw wrongKind(file.start());
    const tail = file.read(file.size - TAIL_BYTES, TAIL_BYTES);
    if (tail.toString('latin1', 4) !== MAGIC) throw cutOff();
    const start = file.size - TAIL_BYTES - tail.readUInt32LE(0);
    this.bytes = file.read(start, file.size - start);
    checkSchema(FlatTable.root(this.bytes));
    this.dictionaries = this.blocks(FOOTER.dictionaries);
    this.records = this.blocks(FOOTER.batches);
    this.checkCoverage(start);
  }

  codec(file: BinaryFile): number | undefined {
    const [first] = this.records;
    return first && summaryOf(file.read(first.offset, first.metadataLength)).codec;
  }

  schemaOnly(): Buffer {
    return this.fileOf([], []);
  }

  *batches(file: BinaryFile): Generator<{ bytes: Buffer; rowCount: number }> {
    const read = ({ offset, length }: Block) => file.read(offset, length);
    const dictionaries = this.dictionaries.map(read);
    dictionaries.forEach(summaryOf);
    for (const block of this.records) {
      const message = read(block);
      const { rowCount } = summaryOf(message);
      yield { bytes: this.fileOf(dictionaries, [message]), rowCount };
    }
  }

  private blocks(member: number): Block[] {
    const { bytes } = this;
    return FlatTable.root(bytes)
      .itemsOf(member, BLOCK.bytes)
      .map((entry) => {
        const metadataLength = bytes.readInt32LE(entry + BLOCK.metadataLength);
        const length = metadataLength + Number(bytes.readBigInt64LE(entry + BLOCK.bodyLength));
        return { entry, offset: Number(bytes.readBigInt64LE(entry)), metadataLength, length };
      });
  }

  /** A footer that has lost an entry would give a shorter table. */
  private checkCoverage(footerStart: number): void {
    const blocks = [...this.dictionaries, ...this.records].sort((a, b) => a.offset - b.offset);
    // With no blocks there is only the schema, which is no longer than the footer that repeats it.
    let end = blocks[0]?.offset ?? Math.min(footerStart, this.bytes.length + LONGEST_GAP);
    for (const { offset, length } of [...blocks, { offset: footerStart, length: 0 }]) {
      if (offset < end || offset > end + LONGEST_GAP) throw damaged(say`its list of batches`);
      end = offset + length;
    }
  }

  private fileOf(dictionaries: Buffer[], records: Buffer[]): Buffer {
    const footer = Buffer.from(this.bytes);
    let offset = HEAD.length;
    const list = ([first]: Block[], messages: Buffer[]) => {
      if (!first) return;
      footer.writeUInt32LE(messages.length, first.entry - 4);
      for (const [index, { length }] of messages.entries()) {
        footer.writeBigInt64LE(BigInt(offset), first.entry + index * BLOCK.bytes);
        offset += length;
      }
    };
    list(this.dictionaries, dictionaries);
    list(this.records, records);
    return Buffer.concat([HEAD, ...dictionaries, ...records, footer]);
  }
}
