import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeLines } from './data.js';
import { judge, show } from './verdicts.js';
import { LIGHTBEAM } from './workbench.js';

const MILLION = 1_000_000;
const STUDENTS = 50_000;
const CATEGORIES = ['Excused Absence', 'Unexcused Absence', 'Tardy'];

const EVENT = `{"attendanceEventCategoryDescriptor": "uri://ed-fi.org/AttendanceEventCategoryDescriptor#{{category}}",
  "eventDate": "{{date}}", "schoolReference": {"schoolId": {{school}}},
  "sessionReference": {"schoolId": {{school}}, "schoolYear": 2026, "sessionName": "{{session}}"},
  "studentReference": {"studentUniqueId": "{{state_id}}"}
  {% if reason != '' %}, "attendanceEventReason": "{{reason}}"{% endif %}, "eventDuration": {{duration}}}`;

/** What follows the join, with the template and the least speed against earthmover. */
const THEN = {
  nothing: { operations: [], template: EVENT, least: 5 },
  sort_rows: {
    operations: [{ operation: 'sort_rows', columns: ['state_id', 'date'] }],
    template: EVENT,
    least: 4,
  },
  group_by: {
    operations: [
      {
        operation: 'group_by',
        group_by_columns: ['state_id', 'school'],
        create_columns: { days: 'count()', dates: 'agg(date,;)' },
      },
    ],
    template:
      '{"studentUniqueId": "{{state_id}}", "schoolId": {{school}}, "days": {{days}}, "dates": "{{dates}}"}',
    least: 4,
  },
};

function attendanceRow(index) {
  const day = new Date(Date.UTC(2025, 7, 25 + Math.floor(index / STUDENTS)));
  const reason = index % 5 ? 'Reported by a parent' : '';
  return [
    `L${(index * 7919) % STUDENTS}`,
    day.toISOString().slice(0, 10),
    CATEGORIES[index % 3],
    'Fall',
    index % 4 ? 1 : 0.5,
    reason,
  ].join();
}

/** Returns the project file. */
function writeProject(bench, rows, name) {
  const folder = bench.path(`attendance-${rows}`);
  if (!existsSync(folder)) {
    mkdirSync(folder);
    writeFileSync(
      join(folder, 'attendance.csv'),
      'local_id,date,category,session,duration,reason\n',
    );
    writeLines(join(folder, 'attendance.csv'), bench.scaled(rows), attendanceRow);
    writeFileSync(join(folder, 'students.csv'), 'local_id,state_id,first,last,school\n');
    writeLines(
      join(folder, 'students.csv'),
      STUDENTS,
      (n) => `L${n},${600_000 + n},Ada,Okoro${n},${410_001 + (n % 20)}`,
    );
  }
  const { operations, template } = THEN[name];
  const students = {
    operation: 'join',
    sources: ['$sources.students'],
    join_type: 'inner',
    left_key: 'local_id',
    right_key: 'local_id',
  };
  const project = {
    version: 2,
    config: { output_dir: bench.path('out'), state_file: bench.path('runs.csv') },
    sources: {
      attendance: { file: 'attendance.csv', header_rows: 1 },
      students: { file: 'students.csv', header_rows: 1 },
    },
    transformations: {
      events: { source: '$sources.attendance', operations: [students, ...operations] },
    },
    destinations: {
      events: {
        source: '$transformations.events',
        template: `${name}.jsont`,
        extension: 'jsonl',
        linearize: true,
      },
    },
  };
  writeFileSync(join(folder, `${name}.jsont`), template);
  writeFileSync(join(folder, `${name}.yaml`), JSON.stringify(project, null, 1));
  return ['run', '-k', '-c', join(folder, `${name}.yaml`)];
}

/** The lines as a set, since earthmover's order depends on its version of pandas. */
function digestOfOutput(bench) {
  const lines = readFileSync(bench.path('out/events.jsonl'), 'latin1').split('\n');
  return lines
    .sort()
    .reduce((hash, line) => hash.update(line), createHash('md5'))
    .digest('hex');
}

/** A million attendance rows joined to 50,000 students. */
export async function attendance(bench) {
  const { earthmover } = bench.options;
  for (const [name, { least }] of Object.entries(THEN)) {
    const args = writeProject(bench, MILLION, name);
    const outputs = new Set();
    const checked = (start) => async () => {
      const run = await start();
      if (earthmover) outputs.add(digestOfOutput(bench));
      return run;
    };
    const figures = show(
      await bench.compare({
        [name]: checked(() => bench.node([LIGHTBEAM, 'transform', ...args])),
        earthmover: earthmover && checked(() => bench.peer(args, earthmover)),
      }),
    );
    if (outputs.size > 1) throw new Error(`The outputs of ${name} differ.`);
    if (earthmover)
      judge("earthmover's time against ours", figures.earthmover.seconds / figures[name].seconds, {
        least,
      });
    judge('megabytes', figures[name].megabytes, { most: 540 });
  }
}

/** With the young generation, this gives Node a heap of 512 MB. */
const HEAP_LIMIT = '--max-old-space-size=464';
/** Linux then refuses the whole process more than 512 MB of writable memory. */
const MEMORY_CAP = process.platform === 'linux' ? ['prlimit', `--data=${512 * 1024 ** 2}`] : [];

/** Ten million rows, under a cap on memory. */
export async function attendanceLarge(bench) {
  for (const name of Object.keys(THEN)) {
    const time = (rows) => () =>
      bench.node(
        [HEAP_LIMIT, LIGHTBEAM, 'transform', ...writeProject(bench, rows, name)],
        0,
        MEMORY_CAP,
      );
    const { one, ten } = show(
      await bench.compare({ one: time(MILLION), ten: time(10 * MILLION) }, 1),
    );
    judge(`${name}, ten million against one`, ten.seconds / one.seconds, { most: 12 });
    judge('megabytes', ten.megabytes, { most: 512 });
  }
}
