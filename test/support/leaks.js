import { descriptor } from './records.js';

/** Every planted value holds one of these: text, a number or a date. */
export const MARKER = /zqx|7731|1931/i;

export const marked = (index, more) => ({
  studentUniqueId: `773100${index}`,
  firstName: 'Zqxfirst Zoë',
  middleName: 'Zqxmiddle',
  lastSurname: "O'Zqxlast",
  birthDate: '1931-03-09',
  birthCity: 'Zqxcity & Co',
  ...more,
});

/** Lines that fail locally, each with data where a message, a path or a hint might take it from. */
export const FAULTY_STUDENTS = [
  marked(1, { birthDate: 'Zqxdate', birthSexDescriptor: descriptor('Sex', 'MaleZqx') }),
  marked(1, { Zqxname: 1, 7731002: { a: 1 }, firstName: 7731003, _ext: { zqx: { a: 1 } } }),
  marked(2, { lastSurname: undefined, lastSurnamezqx: 'Zqx', id: 'zqx' }),
  '{"studentUniqueId":"7731004","Zqxtwice":{"zqx":1,"zqx":2},"Zqxtwice":2}',
  '{"studentUniqueId":"7731005","firstName":"Zqx',
  '7731006,Zqxfirst,Zqxlast',
  '["Zqx"]',
];

const entities = (text) =>
  text
    .replace(/&/g, '&amp;')
    .replace(/"/g, '&quot;')
    .replace(/</g, '&lt;')
    .replace(/'/g, '&#39;')
    .replace('ë', '&euml;');
const pairs = (body) => Object.entries(JSON.parse(body));

/** The ways in which servers and gateways repeat a request's body. */
export const ECHOES = {
  json: (body) => body,
  'cut-off JSON': (body) => body.slice(0, -30),
  entities,
  'entities twice': (body) => entities(entities(body)),
  'numeric entities': (body) =>
    body.replace(/[^a-z\d]/gi, (c) => `&#x${c.charCodeAt(0).toString(16)};`),
  'escaped JSON': (body) => JSON.stringify(JSON.stringify(body)),
  'unicode escapes': (body) => body.replaceAll('"', '\\u0022'),
  'URL encoding': encodeURIComponent,
  base64: (body) => Buffer.from(body).toString('base64'),
  form: (body) => String(new URLSearchParams(pairs(body))),
  lines: (body) =>
    pairs(body)
      .map(([name, value]) => `${name.toUpperCase()}: ${value}`)
      .join('\n'),
  table: (body) =>
    pairs(body)
      .map(([name, value]) => `<tr><th>${name}</th><td>${value}</td></tr>`)
      .join(''),
  'values alone': (body) =>
    pairs(body)
      .map(([, value]) => value)
      .reverse()
      .join(', '),
  prose: (body) =>
    pairs(body)
      .map(([, value]) => `then we read ${value}`)
      .join(' and '),
};

/** What a gateway can repeat of a request. It also knows data of its own. */
const heard = ({ body, query }) => `${body} ${query} student 7731009 Zqxknown`;

const refusing = (status) => ({
  [`${status} with JSON`]: (request) => ({
    status,
    body: {
      detail: `Refused ${heard(request)}`,
      validationErrors: { '$.Zqxpath[7731]': [heard(request)], '$.birthDate': ['Zqx is wrong'] },
    },
  }),
  [`${status} with HTML`]: (request) => ({
    status,
    body: `<html><h1>Blocked</h1><pre>${entities(heard(request))}</pre></html>`,
  }),
});

const redirect = (place) => (request) => ({
  status: 307,
  headers: { location: `${place}/${encodeURIComponent(heard(request))}` },
});

/** Answers to a request for data. The client refuses the foreign redirects without following them. */
export const FAULTS = {
  ...Object.assign({}, ...[200, 400, 401, 403, 409, 500, 503].map(refusing)),
  'a redirect elsewhere': redirect('http://zqx.invalid'),
  'a redirect to no web address': redirect('zqx:'),
  'a redirect into an outage': (request) =>
    request.path.includes('/moved/')
      ? { status: 503, body: heard(request) }
      : redirect(`${request.path}/moved`)(request),
  'a cut-off reply': () => ({ body: '[{"id":"zqx","studentUniqueId":"7731009","firstName":"Zq' }),
  'a dropped connection': () => 'drop',
};

/** The lines that hold a marker. Ports, folders and times hold digits by chance, and are set aside. */
export function leaksIn(text) {
  const chance = /127\.0\.0\.1:\d+|lightbeam-test-\w+|"(\w+_at|runtime_sec)": .*/g;
  return text
    .replace(chance, '')
    .split('\n')
    .filter((line) => MARKER.test(line));
}
