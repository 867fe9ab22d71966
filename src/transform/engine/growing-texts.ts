/** One line of the processor's cache. */
const BLOCK_BYTES = 64;
const PAGE_BLOCKS = 2048;

/**
 * Numbered texts that each grow at their end. As strings, the pieces of many texts would keep the
 * garbage collector busy. Here they are copied into chains of small blocks.
 */
export class GrowingTexts {
  private readonly pages: Buffer[] = [];
  /** By block: the block before it in its text, or -1. */
  private readonly previous: number[] = [];
  private readonly freeBlocks: number[] = [];
  /** For each text, two numbers: its last block or -1, and the bytes used of that block. */
  private readonly tails: number[] = [];

  /** Returns how many bytes the text has grown by. */
  append(id: number, text: string): number {
    const { tails } = this;
    const piece = encoded(text);
    while (tails.length <= id * 2) tails.push(-1, BLOCK_BYTES);
    let block = tails[id * 2] as number;
    let used = tails[id * 2 + 1] as number;
    for (let at = 0; at < piece.length; ) {
      if (used === BLOCK_BYTES) {
        block = this.blockAfter(block);
        used = 0;
      }
      const [page, start] = [this.pageOf(block), startOf(block)];
      while (used < BLOCK_BYTES && at < piece.length) page[start + used++] = piece.charCodeAt(at++);
    }
    tails[id * 2] = block;
    tails[id * 2 + 1] = used;
    return piece.length;
  }

  /** Returns a text that has been appended to, and leaves it empty. */
  take(id: number): string {
    const { tails, previous } = this;
    let text = '';
    let used = tails[id * 2 + 1] as number;
    for (let block = tails[id * 2] as number; block >= 0; block = previous[block] as number) {
      text = this.pageOf(block).toString('latin1', startOf(block), startOf(block) + used) + text;
      used = BLOCK_BYTES;
      this.freeBlocks.push(block);
    }
    tails[id * 2] = -1;
    tails[id * 2 + 1] = BLOCK_BYTES;
    return decoded(text);
  }

  private blockAfter(before: number): number {
    const block = this.freeBlocks.pop() ?? this.previous.length;
    if (block === this.pages.length * PAGE_BLOCKS)
      this.pages.push(Buffer.alloc(PAGE_BLOCKS * BLOCK_BYTES));
    this.previous[block] = before;
    return block;
  }

  private pageOf(block: number): Buffer {
    return this.pages[Math.floor(block / PAGE_BLOCKS)] as Buffer;
  }
}

const startOf = (block: number) => (block % PAGE_BLOCKS) * BLOCK_BYTES;

const WIDE_UNIT = /[\xff-\uffff]/;

/** Text of one byte a character. Any other becomes the Base64 of its UTF-16, between two \xff. */
function encoded(text: string): string {
  return WIDE_UNIT.test(text) ? `\xff${Buffer.from(text, 'utf16le').toString('base64')}\xff` : text;
}

function decoded(text: string): string {
  return text.replace(/\xff([^\xff]*)\xff/g, (_, base64: string) =>
    Buffer.from(base64, 'base64').toString('utf16le'),
  );
}
