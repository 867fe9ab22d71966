import { describeLocation, type Location, type Problem } from '../../findings/finding.js';
import { identityDigest, toHex } from '../../keys/digest.js';
import { replacedIn, type SharedIdEntry } from '../../state/shared-ids.js';
import { say } from '../../text/message.js';
import { readData } from '../../workspace/data-folder.js';
import { Decision, type Plan, type PlanInputs } from './plan.js';

/** A record of this load that shares its row in the API with another. */
interface Member extends Location, SharedIdEntry {
  ordinal: number;
}

/**
 * Reports the records that overwrote each other. If the server answered two keys of this load with
 * one id, it holds only one of the two records, whatever its documents say of the key.
 */
export async function reportOverwrites(inputs: PlanInputs, plan: Plan): Promise<void> {
  const groups = plan.deliveries.sharedIds.find();
  if (groups.length === 0) return;
  const inFiles = await findInFiles(inputs, plan, groups.flat());

  const lost = new Set<number>();
  const doubted: string[] = [];
  for (const group of groups) {
    const members = group.flatMap(({ key }) => inFiles.get(key) ?? []);
    // If only one of the group is in the files, the others are earlier spellings of its key.
    doubted.push(...(members.length > 1 ? group.map(({ key }) => key) : replacedIn(group)));
    if (members.length < 2) continue;
    members.sort((a, b) => b.sentAt - a.sentAt || b.ordinal - a.ordinal);
    report(inputs, plan, members);
    for (const { ordinal } of members.slice(1)) lost.add(ordinal);
  }
  plan.deliveries.doubt(doubted);
  if (lost.size > 0 && inputs.rejects) await reject(inputs, plan, lost);
}

async function findInFiles(
  { connection }: PlanInputs,
  { data, decisions }: Plan,
  entries: SharedIdEntry[],
): Promise<Map<string, Member>> {
  const byKey = new Map(entries.map((entry) => [entry.key, entry]));
  const members = new Map<string, Member>();
  for await (const records of readData(connection, data)) {
    for (const { value, file, line, ordinal } of records) {
      const decision = decisions.get(ordinal);
      if (!value || (decision !== Decision.send && decision !== Decision.unchanged)) continue;
      const entry = byKey.get(toHex(identityDigest(data.resource, value)));
      if (entry) members.set(entry.key, { ...entry, file, line, ordinal });
    }
  }
  return members;
}

/**
 * Reports every line. The record answered last keeps its count, because the API holds one of them.
 */
function report({ tally }: PlanInputs, { data, decisions }: Plan, members: Member[]): void {
  const [last, previous] = members as [Member, Member];
  const { name } = data.resource;
  for (const member of members) {
    tally.report(name, member, overwritten(member === last ? previous : last, members.length));
    if (member === last) continue;
    const wasSent = decisions.get(member.ordinal) === Decision.send;
    tally.markFailed(name, wasSent ? 'succeeded' : 'skipped', wasSent ? member.status : undefined);
  }
}

async function reject(inputs: PlanInputs, { data }: Plan, ordinals: Set<number>): Promise<void> {
  for await (const records of readData(inputs.connection, data)) {
    for (const { ordinal, text } of records) {
      if (ordinals.has(ordinal)) inputs.rejects?.add(data.resource, text);
    }
  }
}

function overwritten({ file, line }: Location, count: number): Problem {
  const more = count > 2 ? ` and ${count - 2} more` : '';
  const others = `${describeLocation({ file, line })}${more}`;
  return {
    rule: 'overwritten',
    severity: 'error',
    summary: say`The API gave this record and another the same id, so one has overwritten the other`,
    message: `The API gave this record and ${others} the same id, so it holds only one of them`,
    hint: say`The API takes their keys for equal, as SQL Server does with another letter case. Merge the records or correct a key. If the keys do differ, tell the host of the API.`,
  };
}
