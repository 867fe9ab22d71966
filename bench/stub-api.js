// An API that stores nothing and answers at once or after a set time, so that the client is what gets measured.
// Discovery and metadata come from a real sandbox.
import { createServer, request as forward } from 'node:http';
import { json } from 'node:stream/consumers';
import { startSandbox } from '../dist/index.js';
import { Capacity } from './capacity.js';
import { attendanceEvent, EVENTS, indexOfEvent } from './data.js';

const settings = JSON.parse(process.argv[2]);
const { rows = 0, delayMs = 0, slowMs = 0, workers, remembers } = settings;
const sandbox = await startSandbox({ apiVersion: '7.1' });
const idOf = (index) => index.toString(16).padStart(32, '0');
const bodies = Array.from({ length: 1000 }, (_, index) =>
  JSON.stringify(attendanceEvent(index)).slice(1),
);
let posts = { count: 0, busyMs: 0 };

let capacity = new Capacity(settings);

function postToWorkers(request, response) {
  const answer = (status) => {
    const stored = status === 201 && { location: `${request.url}/${idOf(++posts.count)}` };
    response.writeHead(status, { ...stored, 'content-length': 0 }).end();
  };
  request.resume().on('end', () => capacity.take(answer));
}

function post(request, response) {
  const start = performance.now();
  const number = ++posts.count;
  const answer = () => {
    posts.busyMs += performance.now() - start;
    response
      .writeHead(201, { location: `${request.url}/${idOf(number)}`, 'content-length': 0 })
      .end();
  };
  request
    .resume()
    .on('end', delayMs ? () => setTimeout(answer, number % 100 === 50 ? slowMs : delayMs) : answer);
}

/** Gives an event the same id every time, and reads it back by that id, as a sync needs. */
async function rememberedEvent(request, response) {
  const id = /\/(\w{32})$/.exec(request.url)?.[1];
  if (request.method === 'POST') {
    posts.count++;
    const location = `${request.url}/${idOf(indexOfEvent(await json(request)))}`;
    response.writeHead(200, { location, 'content-length': 0 }).end();
  } else if (request.method === 'DELETE') {
    posts.deleted = (posts.deleted ?? 0) + 1;
    response.writeHead(204).end();
  } else {
    response.writeHead(200, { 'content-type': 'application/json' });
    response.end(JSON.stringify(id ? { id, ...attendanceEvent(Number.parseInt(id, 16)) } : []));
  }
}

function list({ pathname, searchParams }, response) {
  const isYears = pathname.endsWith('schoolYearTypes');
  const total = pathname.endsWith(EVENTS) ? rows : 0;
  const offset = Number(searchParams.get('offset'));
  const length = Math.max(0, Math.min(Number(searchParams.get('limit')), total - offset));
  const page = Array.from(
    { length },
    (_, at) => `{"id":"${idOf(offset + at)}",${bodies[(offset + at) % 1000]}`,
  );
  response.writeHead(200, {
    'content-type': 'application/json',
    'total-count': isYears ? 1 : total,
  });
  response.end(isYears ? '[{"schoolYear":2026}]' : `[${page}]`);
}

const server = createServer((request, response) => {
  const { method, url, headers } = request;
  if (url === '/posts') {
    response.end(JSON.stringify({ ...posts, ...capacity.figures, tenths: capacity.tenths }));
    capacity = new Capacity(settings);
    posts = { count: 0, busyMs: 0 };
  } else if (!url.startsWith('/data/')) {
    request.pipe(
      forward(sandbox.url + url, { method, headers }, (reply) =>
        reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
      ),
    );
  } else if (remembers && url.includes(EVENTS)) {
    rememberedEvent(request, response);
  } else if (method === 'POST') {
    (workers ? postToWorkers : post)(request, response);
  } else {
    list(new URL(url, sandbox.url), response);
  }
});
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
