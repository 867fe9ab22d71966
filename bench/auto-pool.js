import { sendEvents, timeSend } from './cases.js';
import { judge, show } from './verdicts.js';

/** `pool_size: auto` against servers of a known capacity. Each run is long, so there is one of each. */
export async function autoPool(bench) {
  const load = async (name, records, server) => {
    const args = [...sendEvents(bench.district(records)), 'connection.pool_size', 'auto'];
    const settings = { delayMs: 40, records: bench.scaled(records), ...server };
    const run = await bench.withStub(settings, (url) =>
      timeSend(bench, url, records, () => bench.lightbeam(args)),
    );
    show({ [name]: run });
    return { ...run.posts, used: run.posts.workMs / 1000 / server.workers / run.seconds };
  };

  const large = await load('40 workers', 20_000, { workers: 40 });
  judge('share of its capacity', large.used, { least: 0.85 });

  const small = await load('2 workers', 1000, { workers: 2 });
  judge('share of its capacity', small.used, { least: 0.85 });
  judge('time in its queue against time at work', small.waitMs / small.workMs, { most: 1 });

  const troubles = {
    'half the workers for a while': { halves: true },
    'a rate limit for a while': { rate: 300 },
  };
  for (const [name, trouble] of Object.entries(troubles)) {
    const { refused, accepted, tenths } = await load(name, 20_000, { workers: 40, ...trouble });
    judge('share of requests refused', refused / (refused + accepted), { most: 0.01 });
    const recovery = (tenths[2] - tenths[1]) / (tenths[9] - tenths[8]);
    judge('rate at the end against the rate before', recovery, { least: 0.85 });
  }
}
