import { changeVersions } from '../../dist/api/changes.js';
import { readRefusal } from '../../dist/api/refusal.js';
import { createMissing } from './own-records.js';
import { NotInModel } from './records.js';

const namesIn = (object) =>
  Object.keys(object ?? {})
    .sort()
    .join(' ');

/** Requests that every server refuses, with the rule that lightbeam should make of the answer. */
const REFUSALS = {
  'Missing value': ['api-invalid', (s) => s.post('students', { firstName: undefined })],
  'Unreadable value': ['api-invalid', (s) => s.post('students', { birthDate: 'never' })],
  'Unknown descriptor': [
    'api-invalid',
    (s) => s.post('studentSchoolAssociations', { entryGradeLevelDescriptor: `${s.namespace}#x` }),
  ],
  'Missing parent': [
    'api-unresolved-reference',
    (s) => s.post('classPeriods', { schoolReference: { schoolId: s.schoolId + 1 } }),
  ],
  'Missing person': [
    'api-unresolved-reference',
    (s) =>
      s.post('studentSchoolAssociations', { studentReference: { studentUniqueId: `${s.mark}x` } }),
  ],
  'Deleting a parent': ['api-dependent-item', (s) => s.deleteOwn('schools')],
  'Deleting a descriptor in use': [
    'api-dependent-item',
    (s) => s.deleteOwn('gradeLevelDescriptors'),
  ],
  "A district with a school's id": [
    'api-conflict',
    (s) => s.post('localEducationAgencies', { localEducationAgencyId: s.schoolId }),
  ],
};

/** Things in which servers differ, and which the sandbox copies. There is no wrong answer. */
const OBSERVATIONS = {
  'What a descriptor gains': (s) => s.gainedBy('gradeLevelDescriptors'),
  'What a record gains': (s) => s.gainedBy('classPeriods'),
  'What a reference gains': async (s) => namesIn((await s.readOwn('classPeriods')).schoolReference),
  'A POST of the same data changes the ETag': async (s) => {
    const { etag } = (await s.post('classPeriods')).headers;
    return (await s.post('classPeriods')).headers.etag !== etag;
  },
  'An implied reference is filled in': async (s) => {
    const { record } = s.records.at('sections.locationReference');
    await createMissing(s.api, s.records);
    await s.post('sections', record);
    return 'locationSchoolReference' in (await s.readOwn('sections'));
  },
  'A POST with a stale If-Match': async (s) =>
    (await s.post('students', { middleName: 'B' }, { 'if-match': '"1"' })).status,
  'A key in another case': async (s) =>
    (await s.post('classPeriods', { classPeriodName: s.mark.toUpperCase() })).status,
  'An unknown filter': async (s) => (await s.get('classPeriods', { nickname: 'a' })).status,
  'A filter of false is dropped': async (s) => {
    await s.post('students', { multipleBirthStatus: true });
    const query = { studentUniqueId: s.mark, multipleBirthStatus: false };
    return (await s.get('students', query)).json.length > 0;
  },
  'A filter of 0 is dropped': async (s) => {
    await s.post('sessions');
    const query = { schoolId: s.schoolId, totalInstructionalDays: 0 };
    return (await s.get('sessions', query)).json.length > 0;
  },
  'A descriptor filter is ignored': async (s) =>
    (await s.get('gradeLevelDescriptors', { codeValue: `${s.mark}x` })).json.length > 0,
  'A limit of 100,000': async (s) => (await s.get('sessions', { limit: 100_000 })).status,
  'A page has a cursor': async (s) => 'next-page-token' in (await s.get('schools')).headers,
  'A list of partitions': async (s) =>
    (await s.api.get(s.records.resource('schools'), {}, '/partitions')).status,
  'A pageSize without a cursor': async (s) => (await s.get('schools', { pageSize: 1 })).status,
  'An id has dashes': (s) => s.records.entry('schools').id.includes('-'),
  'A GET of an unknown id': async (s) => (await s.byId('GET', 'schools')).status,
  'A DELETE of an unknown id': async (s) => (await s.byId('DELETE', 'schools')).status,
  'A PUT without the id': async (s) =>
    (await s.put('students', s.records.entry('students').id, { id: undefined })).status,
  'A PUT with another key': async (s) =>
    (await s.put('courses', s.records.entry('courses').id, { courseCode: `${s.mark}x` })).status,
  'A PUT with another key changes it': async (s) =>
    (await s.readOwn('courses')).courseCode !== s.mark,
  'What /deletes lists': async (s) => {
    const since = await s.since();
    await s.createAndDelete(`${s.mark} deleted`);
    return s.changesOf('/deletes', since);
  },
  'What /deletes lists of a key that exists again': async (s) => {
    const since = await s.since();
    await s.createAndDelete(`${s.mark} again`);
    await s.post('classPeriods', { classPeriodName: `${s.mark} again` });
    return s.changesOf('/deletes', since);
  },
  'What /keyChanges lists': async (s) => {
    const { id } = await s.post('classPeriods', { classPeriodName: `${s.mark} old` });
    const since = await s.since();
    await s.put('classPeriods', id, { classPeriodName: `${s.mark} new` });
    return s.changesOf('/keyChanges', since);
  },
  'An unknown token': async (s) => {
    const url = s.api.urlOf(s.records.resource('schools'));
    return (await s.api.request('GET', url, { headers: { authorization: 'Bearer 0' } })).status;
  },
  'The dependencies list schoolYearTypes': ({ api }) =>
    api.connection.metadata.dependencies.some(({ resource }) => /schoolYearTypes/.test(resource)),
};

/** The endpoints that these probes expect to find a record in. */
const ENDPOINTS = ['classPeriods', 'sessions', 'courses', 'localEducationAgencies'];

export async function tryBehaviours({ api, records, signal }) {
  for (const endpoint of ENDPOINTS) await unlessNotInModel(() => records.entry(endpoint));
  await createMissing(api, records);
  const shorthand = new Shorthand(api, records);
  const attempt = async (name, work) => {
    signal?.throwIfAborted();
    return { name, ...((await unlessNotInModel(work)) ?? { skipped: 'not in the model' }) };
  };
  const observations = [];
  for (const [name, observe] of Object.entries(OBSERVATIONS))
    observations.push(await attempt(name, async () => ({ answer: await observe(shorthand) })));
  const refusals = [];
  for (const [name, [rule, ask]] of Object.entries(REFUSALS))
    refusals.push(await attempt(name, async () => judge(await ask(shorthand), rule, records)));
  return { observations, refusals };
}

function judge(reply, expected, records) {
  const { status, json } = reply;
  if (status === 403) return { skipped: 'not allowed for this client' };
  const { rule } = readRefusal(reply);
  const { correlationId: _, ...body } = json ?? {};
  return {
    answer: { status, rule: expected, body: JSON.parse(records.generalize(JSON.stringify(body))) },
    mismatch: rule === expected ? undefined : `${status} is read as ${rule}, not ${expected}`,
  };
}

async function unlessNotInModel(work) {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof NotInModel)) throw error;
  }
}

/** Requests about the suite's own records, by the name of their endpoint. */
class Shorthand {
  constructor(api, records) {
    const { mark, namespace } = records;
    const { schoolId } = records.entry('schools').record;
    Object.assign(this, { api, records, mark, namespace, schoolId });
  }

  get(endpoint, query) {
    return this.api.get(this.records.resource(endpoint), { limit: 1, ...query });
  }

  post(endpoint, changes, headers) {
    const { resource, record } = this.records.variant(endpoint, changes);
    return this.api.post(resource, record, headers);
  }

  put(endpoint, id, changes) {
    const entry = this.records.variant(endpoint, { id, ...changes });
    this.api.made.note(entry);
    return this.byId('PUT', endpoint, id, entry.record);
  }

  /** Without an id, this uses one of the server's form that no record has. */
  byId(method, endpoint, id, body) {
    const unknown = this.records.entry('schools').id.replace(/^.{8}/, '0123abcd');
    const url = this.api.urlOf(this.records.resource(endpoint), `/${id ?? unknown}`);
    return this.api.request(method, url, { body });
  }

  async readOwn(endpoint) {
    return (await this.byId('GET', endpoint, this.records.entry(endpoint).id)).json;
  }

  deleteOwn(endpoint) {
    return this.byId('DELETE', endpoint, this.records.entry(endpoint).id);
  }

  async gainedBy(endpoint) {
    await this.post(endpoint);
    const entries = Object.entries(await this.readOwn(endpoint));
    const { record } = this.records.entry(endpoint);
    const gained = entries.filter(([name, value]) => !(name in record) && !Array.isArray(value));
    return namesIn(Object.fromEntries(gained));
  }

  async createAndDelete(classPeriodName) {
    const { id } = await this.post('classPeriods', { classPeriodName });
    await this.byId('DELETE', 'classPeriods', id);
  }

  async since() {
    return ((await changeVersions(this.api.connection.client))?.newest ?? 0) + 1;
  }

  /** The names in the feed's first entry, or the status if there is no list. */
  async changesOf(feed, minChangeVersion) {
    const resource = this.records.resource('classPeriods');
    const { json, status } = await this.api.get(resource, { minChangeVersion, limit: 1 }, feed);
    return Array.isArray(json) ? namesIn(json[0]) : status;
  }
}
