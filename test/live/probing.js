import { tryBehaviours } from './behaviours.js';
import { createMissing, ensureCreated } from './own-records.js';
import { tryVerdicts } from './verdicts.js';

const ESSENTIAL = ['schools', 'students', 'studentSchoolAssociations'];

/** Puts the suite's questions to a server, past the commands. */
export async function probeServer(context) {
  const { api, records } = context;
  for (const endpoint of ESSENTIAL) records.entry(endpoint);
  await createMissing(api, records);
  ensureCreated(records, ESSENTIAL);
  return { verdicts: await tryVerdicts(context), ...(await tryBehaviours(context)) };
}

/** What the server said, in the form of the files in `answers/`. */
export function answersOf({ statedVersion, dataStandard }, probed) {
  const byName = (results) =>
    Object.fromEntries(
      results.flatMap(({ name, skipped, answer }) => (skipped ? [] : [[name, answer]])),
    );
  const sections = Object.entries(probed).map(([section, results]) => [section, byName(results)]);
  return { version: statedVersion, dataStandard, ...Object.fromEntries(sections) };
}

/** JSON with a line for each answer. */
export function answersText(answers) {
  const members = (object, indent, write) => {
    const lines = Object.entries(object).map(
      ([name, value]) => `${indent}  ${JSON.stringify(name)}: ${write(value)}`,
    );
    return `{\n${lines.join(',\n')}\n${indent}}`;
  };
  const section = (value) =>
    typeof value === 'object'
      ? members(value, '  ', JSON.stringify)
      : JSON.stringify(value ?? null);
  return `${members(answers, '', section)}\n`;
}
