import { cpSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { EVENTS, RESULTS } from './data.js';
import { FLAT, judge, show } from './verdicts.js';
import { LIGHTBEAM, script } from './workbench.js';

const MILLION = 1_000_000;

const eventsFile = (folder) => join(folder, `${EVENTS}.jsonl`);
const eventsUrl = (url) => `${url}/data/v3/ed-fi/${EVENTS}`;
const inFolder = (folder) => ['--set', 'data_dir', `${folder}/`];
const validateAll = (folder) => ['validate', ...inFolder(folder), 'validate.methods', '*'];
export const sendEvents = (folder) => ['send', '-s', EVENTS, ...inFolder(folder)];
const floor = (bench, ...args) => bench.node([script('floors.js'), ...args]);

/** Runs a send from an empty ledger, and checks that every record reached the server. */
export async function timeSend(bench, url, count, start) {
  bench.forget();
  const run = await start();
  const posts = await (await fetch(`${url}/posts`)).json();
  if (posts.count !== bench.scaled(count))
    throw new Error(`The server got ${posts.count} records.`);
  return { ...run, posts, busy: posts.busyMs / 1000 / 8 / run.seconds };
}

export const LOADER_CASES = {
  async startup(bench) {
    const time =
      (...args) =>
      () =>
        bench.time(process.execPath, args);
    const { node, help, version } = show(
      await bench.compare(
        {
          node: time('-e', '0'),
          help: time(LIGHTBEAM, '--help'),
          version: time(LIGHTBEAM, '--version'),
        },
        21,
      ),
    );
    judge('--help against node -e 0', help.seconds / node.seconds, { most: 3 });
    judge('--version against node -e 0', version.seconds / node.seconds, { most: 3 });
  },

  async validate(bench) {
    const [folder, faulty] = [bench.district(MILLION), bench.district(MILLION, 'faulty')];
    const { parse, clean, failing } = show(
      await bench.withStub({}, () =>
        bench.compare({
          parse: () => floor(bench, 'parse', eventsFile(folder)),
          clean: () => bench.lightbeam(validateAll(folder)),
          failing: () =>
            bench.lightbeam([...validateAll(faulty), '--results-file', 'results.json'], 1),
        }),
      ),
    );
    const { failures } = JSON.parse(readFileSync(bench.path('results.json'), 'utf8')).resources[
      EVENTS
    ];
    judge('a million against the parse floor', clean.seconds / parse.seconds, { most: 2 });
    judge('megabytes', clean.megabytes, { most: 400 });
    judge('all failing against clean', failing.seconds / clean.seconds, { most: 3 });
    judge('megabytes when all fail', failing.megabytes, { most: 400 });
    const listed = new Set(failures.flatMap((failure) => failure.line_numbers)).size;
    judge('share of the lines in the results file', listed / bench.scaled(MILLION), { least: 1 });
  },

  async 'validate-nested'(bench) {
    const folder = bench.district(MILLION / 10, 'results');
    const { parse, clean } = show(
      await bench.withStub({}, () =>
        bench.compare({
          parse: () => floor(bench, 'parse', join(folder, `${RESULTS}.jsonl`)),
          clean: () => bench.lightbeam(validateAll(folder)),
        }),
      ),
    );
    judge('100,000 against the parse floor', clean.seconds / parse.seconds, { most: 2 });
  },

  async 'validate-large'(bench) {
    const [small, large] = [bench.district(MILLION), bench.district(10 * MILLION)];
    const { one, ten } = show(
      await bench.withStub({}, () =>
        bench.compare({
          one: () => bench.lightbeam(validateAll(small)),
          ten: () => bench.lightbeam(validateAll(large)),
        }),
      ),
    );
    rmSync(large, { recursive: true });
    judge('ten million against one', ten.seconds / one.seconds, { most: 12 });
    judge('megabytes', ten.megabytes, { most: 1024 });
  },

  async 'grand-bend'(bench) {
    const { spec, peer, 'grand-bend': given } = bench.options;
    if (!spec || !given) return console.log('  skipped: it needs --grand-bend DIR and --spec DIR');
    const folder = resolve(given);
    const sandbox = [LIGHTBEAM, 'sandbox', '--port', '0', '--spec', spec];
    const cold = (start) => () => {
      bench.forget();
      return start();
    };
    const figures = show(
      await bench.withServer(sandbox, () =>
        bench.compare({
          lightbeam: cold(() => bench.lightbeam(validateAll(folder))),
          peer: peer && cold(() => bench.peer(['validate', ...inFolder(folder)])),
        }),
      ),
    );
    if (peer)
      judge(
        "the peer's default methods against all of ours",
        figures.peer.seconds / figures.lightbeam.seconds,
        { least: 20 },
      );
  },

  async 'send-slow'(bench) {
    const folder = bench.district(4000);
    const args = sendEvents(folder);
    const { bare, lightbeam, peer } = show(
      await bench.withStub({ delayMs: 20, slowMs: 400 }, (url) =>
        bench.compare({
          bare: () =>
            timeSend(bench, url, 4000, () =>
              floor(bench, 'post', eventsFile(folder), eventsUrl(url)),
            ),
          lightbeam: () => timeSend(bench, url, 4000, () => bench.lightbeam(args)),
          peer: bench.options.peer && (() => timeSend(bench, url, 4000, () => bench.peer(args))),
        }),
      ),
    );
    judge('share of the run that connections are busy', lightbeam.busy, { least: 0.9 });
    console.log(`         a bare loop's share: ${bare.busy.toFixed(2)}`);
    if (peer) console.log(`         the peer's share: ${peer.busy.toFixed(2)}`);
  },

  async send(bench) {
    const [small, large] = [bench.district(MILLION / 10), bench.district(MILLION)];
    const figures = show(
      await bench.withStub({}, (url) =>
        bench.compare({
          'bare 100,000': () =>
            timeSend(bench, url, MILLION / 10, () =>
              floor(bench, 'post', eventsFile(small), eventsUrl(url)),
            ),
          '100,000': () =>
            timeSend(bench, url, MILLION / 10, () => bench.lightbeam(sendEvents(small))),
          'bare million': () =>
            timeSend(bench, url, MILLION, () =>
              floor(bench, 'post', eventsFile(large), eventsUrl(url)),
            ),
          million: () => timeSend(bench, url, MILLION, () => bench.lightbeam(sendEvents(large))),
          unchanged: () => bench.lightbeam(sendEvents(large), 99),
          parse: () => floor(bench, 'parse', eventsFile(large)),
        }),
      ),
    );
    for (const size of ['100,000', 'million']) {
      judge(
        `rate against a bare loop, ${size}`,
        figures[`bare ${size}`].seconds / figures[size].seconds,
        { least: 0.7 },
      );
    }
    judge(
      'memory, a million against 100,000',
      figures.million.megabytes / figures['100,000'].megabytes,
      { most: FLAT },
    );
    judge(
      'a million unchanged against the parse floor',
      figures.unchanged.seconds / figures.parse.seconds,
      { most: 3 },
    );
  },

  /** 1% of the records have changed since the last sync, and 0.1% have left. */
  async 'sync-night'(bench) {
    const [first, next] = [bench.district(MILLION), bench.district(MILLION, 'next night')];
    const sync = (folder) => [
      'sync',
      '--yes',
      ...inFolder(folder),
      'validate.methods',
      '*',
      'sync.name',
      'night',
    ];
    const { parse, night } = show(
      await bench.withStub({ remembers: true }, async (url) => {
        await bench.lightbeam(sync(first));
        renameSync(bench.path('state'), bench.path('first-night'));
        return bench.compare({
          parse: () => floor(bench, 'parse', eventsFile(next)),
          async night() {
            bench.forget();
            cpSync(bench.path('first-night'), bench.path('state'), { recursive: true });
            await fetch(`${url}/posts`);
            const run = await bench.lightbeam(sync(next));
            const { count, deleted } = await (await fetch(`${url}/posts`)).json();
            if (count !== bench.scaled(10_000) || deleted !== bench.scaled(1000))
              throw new Error(`The server got ${count} records and ${deleted} deletes.`);
            return run;
          },
        });
      }),
    );
    judge('a night against the parse floor', night.seconds / parse.seconds, { most: 6 });
  },

  async fetch(bench) {
    const args = ['fetch', '-s', EVENTS, '--out', 'fetched', '--set', 'fetch.page_size', '500'];
    const measure = (rows) =>
      bench.withStub({ rows }, (url) =>
        bench.compare({
          bare: () => floor(bench, 'page', 'paged.jsonl', eventsUrl(url), String(rows)),
          lightbeam: () => bench.lightbeam(args),
        }),
      );
    const small = await measure(bench.scaled(50_000));
    const { bare, lightbeam } = show({
      ...(await measure(bench.scaled(500_000))),
      'a tenth': small.lightbeam,
    });
    judge('rate against a bare loop', bare.seconds / lightbeam.seconds, { least: 0.7 });
    judge('memory, 500,000 against 50,000', lightbeam.megabytes / small.lightbeam.megabytes, {
      most: FLAT,
    });
  },
};
