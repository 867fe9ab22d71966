import { describeReply } from '../../dist/api/refusal.js';
import { differences } from '../../dist/model/comparable.js';
import { parentsIn } from '../../dist/model/key.js';
import { parseRecord } from '../../dist/model/number-spelling.js';
import { shorten } from '../../dist/text/words.js';
import { createMissing } from './own-records.js';
import { NotInModel } from './records.js';
import { VERDICT_PROBES } from './verdict-probes.js';

/** Gives each probe's `answer` from the server, and the `mismatch` if lightbeam expected another. */
export async function tryVerdicts({ api, folder, records, signal }) {
  const cases = VERDICT_PROBES.map((probe) => prepare(probe, records));
  await createMissing(api, records);
  for (const each of cases) each.skipped ??= refusalBehind(each, records);
  const possible = cases.filter(({ skipped }) => !skipped);
  const findings = await validateAll(folder, possible);
  for (const [index, each] of possible.entries()) {
    signal?.throwIfAborted();
    Object.assign(each, await compare(api, records, each, findings[index]));
  }
  return cases.map(({ name, skipped, answer, mismatch }) => ({ name, skipped, answer, mismatch }));
}

function prepare({ name, place, change, dependsOnDatabase }, records) {
  try {
    const at = records.at(place);
    const valid = structuredClone(at.record);
    const text = change(at) ?? JSON.stringify(at.record);
    if (text === false) return { name, skipped: 'not in the model' };
    return { name, place, resource: at.resource, valid, text, dependsOnDatabase };
  } catch (error) {
    if (error instanceof NotInModel) return { name, skipped: 'not in the model' };
    throw error;
  }
}

/** A probe says nothing if the valid record, or one that it refers to, was refused too. */
function refusalBehind({ resource, valid }, records) {
  const needed = [resource, ...parentsIn(resource, valid).map((parent) => parent.resource)];
  const refusal = needed.map((each) => records.entries.get(each)?.refusal).find(Boolean);
  return refusal && `refused ${refusal}`;
}

/** What `validate` finds in each case. */
async function validateAll(folder, cases) {
  const fileOf = (index) => `probes/${cases[index].resource.id}/${index}.jsonl`;
  for (const [index, { text }] of cases.entries()) folder.append(fileOf(index), text);
  const { code, stdout, stderr } = await folder.lightbeam(['validate', '--format', 'json'], {
    data_dir: folder.path('probes'),
    'validate.rules.duplicate-key': 'off',
  });
  if (code !== 0 && code !== 1) throw new Error(`validate exited with ${code}. ${stderr}`);
  const findings = stdout.split('\n').flatMap((line) => (line ? JSON.parse(line) : []));
  return cases.map((_, index) =>
    findings.filter(({ file }) => file === folder.path(fileOf(index))),
  );
}

async function compare(api, records, { resource, place, text, dependsOnDatabase }, findings) {
  const error = findings.find(({ severity }) => severity === 'error');
  const isEitherRight = dependsOnDatabase && findings.length > 0;
  const reply = await api.post(resource, text);
  const { status, id } = reply;
  if (!id) {
    const said = String(describeReply(reply));
    if (status === 403) return { skipped: 'not allowed for this client' };
    if (![400, 409, 422, 500].includes(status)) return { mismatch: `no verdict, but ${said}` };
    return {
      answer: { status },
      mismatch: error || isEitherRight ? undefined : `valid, but the API says ${said}`,
    };
  }
  const stored = await api.read(resource, id);
  if (status === 201) await api.delete(resource, id);
  // Another student than the enrolled one is hidden.
  if (stored.status !== 200 && stored.status !== 403)
    return { mismatch: `reading it back gives ${describeReply(stored)}` };
  const row = stored.status === 200 ? stored.json : undefined;
  const answer = { status, stored: row && valueAt(row, place, records) };
  if (isEitherRight) return { answer };
  if (error) return { answer, mismatch: `${error.rule}, but the API accepts it` };
  const [first] = row ? differences(resource, parseRecord(resource, text), row, api.version) : [];
  return { answer, mismatch: first && `diff expects ${first.local}, the API has ${first.remote}` };
}

function valueAt(row, place, records) {
  const [, ...steps] = place.split('.');
  const found = steps.reduce((holder, step) => holder?.[step], row);
  // The ODS gives every list, also an empty one.
  const value = Array.isArray(found) && found.length === 0 ? null : (found ?? null);
  const text = JSON.stringify(value, (name, each) => (name === 'link' ? undefined : each));
  const general = JSON.parse(records.generalize(text));
  return typeof general === 'string' ? shorten(general, 40) : general;
}
