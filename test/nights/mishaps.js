// Events that spoil an export for a night or several, while the source system stays as it is.
import { moveOut } from './changes.js';
import { times } from './data-set.js';
import { ASSESSMENTS, labelOf, newRecord, STUDENTS } from './records.js';

const someFile = (set, random) => random.sample([...set.files.keys()], 1, String)[0];

/** Returns the words for how long it lasts. */
function spoilFiles({ set, random, night }, files, spoil) {
  const nights = random.pick([1, 1, 2, 2, 3]);
  for (const file of files) set.mishaps.set(file, { lastNight: night.number + nights - 1, spoil });
  return nights > 1 ? `, for ${nights} nights` : '';
}

export function missingFile(event) {
  const { set, random } = event;
  const file = someFile(set, random);
  const [withdrawn] = random.sample(set.files.get(file), random.chance(0.4) ? 1 : 0, labelOf);
  const move = withdrawn ? `${moveOut(set, withdrawn, random)}; ` : '';
  const isMisnamed = random.chance(0.2);
  const span = spoilFiles(event, [file], () =>
    isMisnamed ? { suffix: '.txt' } : { isMissing: true },
  );
  return `${move}${set.label}'s ${file} ${isMisnamed ? 'arrives as .txt' : 'is missing'}${span}`;
}

/** Another district's records take the place of one file, or of all of an endpoint's. */
export function wrongFile(event) {
  const { set, random } = event;
  const endpoint = random.pick([STUDENTS, STUDENTS, ASSESSMENTS]);
  const files = random.sample(set.filesOf(endpoint), random.pick([1, Infinity]), String);
  const count = random.pick([4, 12, 20, 30, 40, 200]);
  const records = times(count, () => newRecord(endpoint, random, 'wrong-'));
  const span = spoilFiles(event, files, (_, file) => ({
    records: file === files[0] ? records : [],
  }));
  return `${count} of another district's records replace ${set.label}'s ${files.join(' and ')}${span}`;
}

export function cutOffFile(event) {
  const { set, random } = event;
  const file = someFile(set, random);
  const share = random.pick([0, 0.1, 0.2, 0.5, 0.9]);
  const isMidLine = random.chance(0.3);
  const span = spoilFiles(event, [file], (whole) => {
    const kept = Math.floor(whole.length * share);
    const tail = isMidLine && whole[kept] ? JSON.stringify(whole[kept]).slice(0, 20) : '';
    return { records: whole.slice(0, kept), tail };
  });
  const where = `${share * 100}%${isMidLine ? ', within a line' : ''}`;
  return `${set.label}'s ${file} is cut off at ${where}${span}`;
}
