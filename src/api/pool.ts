/** Lets a set number of holders in at once, in order of arrival. */
export class Slots {
  private readonly waiting: (() => void)[] = [];

  constructor(private free: number) {}

  /** Gives a promise only when there is a wait, which keeps the common case cheap. */
  take(): Promise<void> | undefined {
    if (this.free === 0) return new Promise((resolve) => this.waiting.push(resolve));
    this.free--;
    return undefined;
  }

  release(): void {
    const next = this.waiting.shift();
    if (next) next();
    else this.free++;
  }
}

/** Runs tasks a few at a time. Waiting on `add` holds the producer back, so nothing piles up. */
export class Pool {
  private readonly slots: Slots;
  private readonly running = new Set<Promise<void>>();
  private failure: { error: unknown } | undefined;

  constructor(size: number) {
    this.slots = new Slots(size);
  }

  /** Resolves once the task has started. Throws if an earlier one has failed. */
  async add(task: () => Promise<void>): Promise<void> {
    const wait = this.slots.take();
    if (wait) await wait;
    if (this.failure) {
      this.slots.release();
      throw this.failure.error;
    }
    const leave = () => {
      this.running.delete(started);
      this.slots.release();
    };
    const started = task().then(leave, (error: unknown) => {
      this.failure ??= { error };
      leave();
    });
    this.running.add(started);
  }

  /** Waits for the tasks that are running now. */
  async settle(): Promise<void> {
    await Promise.all(this.running);
    if (this.failure) throw this.failure.error;
  }

  /** Runs a producer and then waits for its tasks, also when it fails. */
  async drain(produce: () => Promise<void>): Promise<void> {
    try {
      await produce();
    } catch (error) {
      this.failure ??= { error };
    }
    await this.settle();
  }
}

export async function inParallel<T>(
  items: Iterable<T> | AsyncIterable<T>,
  size: number,
  task: (item: T) => Promise<void>,
): Promise<void> {
  const pool = new Pool(size);
  await pool.drain(async () => {
    for await (const item of items) await pool.add(() => task(item));
  });
}
