import { asLookupFailure } from '../../api/remote-keys.js';
import { ApiError, reasonOf } from '../../errors.js';
import type { Problem } from '../../findings/finding.js';
import { asList, isObject, type Json, type JsonObject, stringify } from '../../json/value.js';
import { Path } from '../../model/path.js';
import type { Resource } from '../../model/types.js';
import { safe, say } from '../../text/message.js';
import type { Breach } from '../../validate/house-rules/breaches.js';
import type { HouseCheck } from '../../validate/house-rules/house-check.js';
import { SchemaCheck } from '../../validate/schema/schema-check.js';
import type { Workspace } from '../../workspace/connect.js';
import { SmallestRecord } from './smallest-record.js';

/** Meeting one house rule can bring another into force. */
const MOST_ROUNDS = 5;

/** A smallest valid record, with the API's own descriptor values and what the house rules add. */
export async function exampleOf(
  workspace: Workspace,
  resource: Resource,
  house: HouseCheck | undefined,
): Promise<{ record: JsonObject; notes: string[] }> {
  const smallest = new SmallestRecord(resource);
  const schema = new SchemaCheck(resource, workspace.version);
  let record = await withRealDescriptors(workspace, resource, smallest);
  for (let round = 0; house && round < MOST_ROUNDS; round++) {
    for (const breach of house.breachesIn(record)) meet(breach, smallest);
    const next = await withRealDescriptors(workspace, resource, smallest);
    const problems: Problem[] = [];
    schema.check(next, stringify(next), problems);
    // A house rule may ask for what the API would refuse.
    if (problems.length > 0) break;
    record = next;
  }
  const madeUp = typesIn(resource, record).filter(({ id }) => !smallest.descriptorValues.get(id));
  const unmet = new Set(house?.breachesIn(record).map(({ requirement }) => requirement));
  const notes = [
    ...madeUp.map(({ name }) => `No value of ${name} is known, so the one here is made up.`),
    ...[...unmet].map(({ origin }) => `It does not meet the house rule at ${origin}.`),
  ];
  return { record, notes };
}

function typesIn({ descriptors }: Resource, record: JsonObject): Resource[] {
  const types = new Set<Resource>();
  for (const { path, resource } of descriptors) path.visit(record, () => types.add(resource));
  return [...types];
}

/** Only the types that the record uses are read, and each once. */
async function withRealDescriptors(
  workspace: Workspace,
  resource: Resource,
  smallest: SmallestRecord,
): Promise<JsonObject> {
  const { descriptorValues } = smallest;
  for (const type of typesIn(resource, smallest.build())) {
    if (!descriptorValues.has(type.id))
      descriptorValues.set(type.id, await firstValueOf(workspace, type));
  }
  return smallest.build();
}

async function firstValueOf(
  { descriptors, monitor }: Workspace,
  type: Resource,
): Promise<string | undefined> {
  try {
    return (await descriptors.fresh(type)).toSorted()[0];
  } catch (error) {
    const failure = asLookupFailure(error);
    if (failure instanceof ApiError) throw failure;
    monitor.warn(say`Cannot read the values of ${safe(type.name)}. ${reasonOf(failure)}`);
    return undefined;
  }
}

/** The keywords whose limit is itself a value that meets them. */
const MET_BY_LIMIT = /^(const|minimum|maximum|formatMinimum|formatMaximum)$/;

function meet({ requirement: { part, keyword }, steps }: Breach, smallest: SmallestRecord): void {
  const path = steps.reduce(
    (to, step) => (/^\d+$/.test(step) ? to.each() : to.to(step)),
    Path.root,
  );
  const limit: Json | undefined = part.assertions.get(keyword)?.value;
  if (keyword === 'required') smallest.include(path);
  else if (keyword === 'enum') smallest.choose(path, asList(limit)[0]);
  else if (MET_BY_LIMIT.test(keyword) && !isObject(limit)) smallest.choose(path, limit);
}
