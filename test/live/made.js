import { appendFileSync, writeFileSync } from 'node:fs';
import { keyText, readKey } from '../../dist/model/key.js';

export const MADE_FILE = 'made.jsonl';

/**
 * Every record that may have reached the API. Each is noted in a file before it is sent, so that it
 * can be found by its key after a lost reply or a kill.
 */
export class MadeRecords {
  /** As `{ resource, record }`, by key. */
  entries = new Map();
  /** The resource of each record that is known to be there, by its id. */
  ids = new Map();

  constructor(file) {
    this.file = file;
    writeFileSync(file, '');
  }

  note({ resource, record }) {
    const key = readKey(resource, record);
    const name = key && resource.id + keyText(resource.key, key);
    if (!name || this.entries.has(name)) return;
    this.entries.set(name, { resource, record });
    appendFileSync(this.file, `${JSON.stringify([resource.id, record])}\n`);
  }

  /** Takes over what an earlier run has noted. */
  adopt(text, model) {
    for (const line of text.split('\n').filter(Boolean)) {
      const [id, record] = JSON.parse(line);
      this.note({ resource: model.resources.get(id), record });
    }
  }
}

/** Deletes children before their parents, and gives the endpoints of what would not go. */
export async function removeMade(api) {
  const { entries, ids } = api.made;
  await revealStudents(api, [...entries.values()]);
  for (const entry of entries.values()) {
    const row = await api.find(entry);
    if (row) ids.set(row.id, entry.resource);
  }
  const order = [...api.model.resources.values()];
  const rank = ([, resource]) => order.indexOf(resource);
  for (const [id, resource] of [...ids].sort((a, b) => rank(b) - rank(a)))
    await api.delete(resource, id);
  return [...new Set([...ids.values()].map(({ name }) => name))];
}

/** An ODS hides a student who is not enrolled. For one who does not exist, this changes nothing. */
async function revealStudents(api, entries) {
  const entriesOf = (name) => entries.filter(({ resource }) => resource.id === `ed-fi/${name}`);
  for (const { resource, record } of entriesOf('studentSchoolAssociations')) {
    const student = entriesOf('students').find(
      (each) => each.record.studentUniqueId === record.studentReference.studentUniqueId,
    );
    if (student && !(await api.find(student))) await api.post(resource, record);
  }
}
