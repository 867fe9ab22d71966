import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { SetupError } from '../errors.js';
import { createFile } from '../records/output-file.js';

const STARTER = {
  'earthmover.yaml': `version: 2

config:
  output_dir: ./output
  # In a conform mapping a plain word must name a column, and a literal is {value: ...}.
  explicit_literals: true

sources:
  roster:
    file: ./roster.csv
    header_rows: 1

transformations:
  students:
    source: $sources.roster
    operations:
      - operation: date_format
        column: born
        from_format: "%m/%d/%Y"
        to_format: "%Y-%m-%d"

destinations:
  students:
    source: $transformations.students
    template: ./students.jsont
    extension: jsonl
`,
  'roster.csv': 'id,first,last,born\nS1,Sample,Student,3/14/2015\n',
  'students.jsont': `{
  "studentUniqueId": {{ id | tojson }},
  "firstName": {{ first | tojson }},
  "lastSurname": {{ last | tojson }},
  "birthDate": {{ born | tojson }}
}
`,
};

/** Writes a small project that runs as it is. */
export function startProject(folder: string): string[] {
  const files = Object.entries(STARTER).map(([name, text]) => [join(folder, name), text] as const);
  const taken = files.find(([file]) => existsSync(file));
  if (taken)
    throw new SetupError(`${taken[0]} already exists, so nothing was written.`, {
      hint: 'Name a new folder: lightbeam transform init FOLDER.',
    });
  for (const [file, text] of files) createFile(file, text);
  return files.map(([file]) => file);
}
