// The least that Node must do for each job: node floors.js parse FILE | post FILE URL | page FILE URL COUNT
import { createReadStream, openSync, writeSync } from 'node:fs';

const [job, file, url, count] = process.argv.slice(2);
const POOL = 8;
const PAGE = 500;

async function* batches() {
  let rest = '';
  for await (const chunk of createReadStream(file, 'utf8')) {
    const lines = (rest + chunk).split('\n');
    rest = lines.pop();
    yield lines;
  }
}

async function* lines() {
  for await (const batch of batches()) yield* batch;
}

async function inPool(work) {
  const { Pool } = await import('undici');
  const { origin, pathname } = new URL(url);
  const pool = new Pool(origin, { connections: POOL });
  await Promise.all(Array.from({ length: POOL }, () => work(pool, pathname)));
  await pool.close();
}

if (job === 'parse') {
  for await (const batch of batches()) for (const line of batch) JSON.parse(line);
} else if (job === 'post') {
  const bodies = lines();
  await inPool(async (pool, path) => {
    for await (const body of bodies) {
      const reply = await pool.request({
        method: 'POST',
        path,
        body,
        headers: { 'content-type': 'application/json' },
      });
      await reply.body.dump();
    }
  });
} else {
  const output = openSync(file, 'w');
  let next = 0;
  await inPool(async (pool, path) => {
    for (let offset = PAGE * next++; offset < count; offset = PAGE * next++) {
      const reply = await pool.request({
        method: 'GET',
        path: `${path}?limit=${PAGE}&offset=${offset}`,
      });
      writeSync(
        output,
        (await reply.body.json()).map((row) => `${JSON.stringify(row)}\n`).join(''),
      );
    }
  });
}
