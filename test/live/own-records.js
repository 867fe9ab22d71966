import { describeReply } from '../../dist/api/refusal.js';
import { CannotRun } from './environment.js';
import { Records } from './records.js';

const USUAL_YEAR = 2025;
const OWN_PREFIX = 'uri://lightbeam.test';

/** New records that these credentials can reach: in one of their districts and namespaces. */
export async function recordsFor(api, { district, namespacePrefix } = {}) {
  const grants = (await api.tokenInfo()) ?? {};
  return new Records(api.model, {
    namespacePrefix: namespacePrefix ?? prefixIn(grants),
    district: district ?? districtIn(grants),
    schoolYear: await schoolYearOf(api),
  });
}

function prefixIn({ namespace_prefixes: prefixes }) {
  if (!prefixes?.length || prefixes.some((each) => OWN_PREFIX.startsWith(each))) return OWN_PREFIX;
  return prefixes.find((each) => !each.startsWith('uri://ed-fi.org')) ?? prefixes[0];
}

function districtIn({ education_organizations: organizations }) {
  const district = organizations?.find(({ type }) => /LocalEducationAgency$/i.test(type));
  return district?.education_organization_id;
}

async function schoolYearOf(api) {
  const resource = api.model.resources.get('ed-fi/schoolYearTypes');
  if (!resource || (await api.find({ resource, record: { schoolYear: USUAL_YEAR } })))
    return USUAL_YEAR;
  return (await api.get(resource, { limit: 1 })).json?.[0]?.schoolYear ?? USUAL_YEAR;
}

/** Posts the records that are not in the API yet. Each gains its `id`, or the `refusal`. */
export async function createMissing(api, records) {
  const missing = [...records.entries.values()].filter(({ id, refusal }) => !id && !refusal);
  // A student comes after all that the enrollment needs, since only that can reveal them again.
  const rank = ({ resource }) => (resource.isDescriptor ? 0 : 1);
  missing.sort((a, b) => rank(a) - rank(b));
  for (const entry of missing) await ensureUnused(api, entry);
  for (const entry of missing) api.made.note(entry);
  for (const entry of missing) {
    const reply = await api.post(entry.resource, entry.record);
    if (reply.id) entry.id = reply.id;
    else entry.refusal = `${entry.resource.name}: ${describeReply(reply)}`;
  }
}

/** A POST would overwrite an organization that has the suite's random id by chance. */
export async function ensureUnused(api, entry) {
  const isNumbered = entry.resource.key.every(({ scalar }) => scalar.type === 'integer');
  if (isNumbered && (await api.find(entry)))
    throw new CannotRun(`One of the ${entry.resource.name} has the id that was drawn. Run again.`);
}

/** Without these, no check would mean anything. */
export function ensureCreated(records, endpoints) {
  if (endpoints.every((endpoint) => records.entry(endpoint).id)) return;
  const { refusal } = [...records.entries.values()].find((entry) => entry.refusal);
  throw new CannotRun(
    `The API refused ${refusal} The suite needs to create descriptors in a namespace of the client's, a school in one of its districts, and a student. See docs/real-servers.md.`,
  );
}
