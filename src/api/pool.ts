import PQueue from 'p-queue';

/** Runs tasks a few at a time. Waiting on `add` holds the producer back, so nothing piles up. */
export class Pool {
  private readonly queue: PQueue;
  private failure: { error: unknown } | undefined;

  constructor(size: number) {
    this.queue = new PQueue({ concurrency: size });
  }

  /** Resolves once the task has started. If an earlier task has failed, throws that failure instead. */
  async add(task: () => Promise<void>): Promise<void> {
    let hasStarted = false;
    void this.queue.add(async () => {
      if (this.failure) return;
      hasStarted = true;
      await this.noteFailureOf(task);
    });
    if (this.queue.size > 0) await this.queue.onEmpty();
    if (!hasStarted) throw this.failure?.error;
  }

  /** Waits for all tasks, and throws the first failure among them. */
  async settle(): Promise<void> {
    await this.queue.onIdle();
    if (this.failure) throw this.failure.error;
  }

  /** Runs a producer and then waits for its tasks, also when it fails. */
  async drain(produce: () => Promise<void>): Promise<void> {
    await this.noteFailureOf(produce);
    await this.settle();
  }

  private async noteFailureOf(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      this.failure ??= { error };
    }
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
