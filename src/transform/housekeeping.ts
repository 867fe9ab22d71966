import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'yaml';
import { SetupError, tryTo } from '../errors.js';
import { Float } from '../python/values.js';
import { incompleteNoteFileOf } from '../records/incomplete-note.js';
import { createFile, replaceFile } from '../records/output-file.js';
import { outputFileOf } from './destinations/index.js';
import type { Entry } from './project/entry.js';
import { nodesOf } from './project/graph.js';
import { displayed } from './project/options.js';
import type { Project } from './project/project.js';
import { drawGraph, type TransformOptions, withPlan } from './transform.js';

const compiledFileOf = ({ file }: Project) =>
  displayed(join(file.folder, 'earthmover_compiled.yaml'));

/** Checks a project, and writes it out with its parameters, Jinja and packages worked in. */
export function compileProject(project: Project, options: TransformOptions): Promise<string> {
  const file = compiledFileOf(project);
  // It is written first, since it is most needed when the project is wrong. It may hold a password.
  replaceFile(file, stringify(plainOf(project.root.entry), { compat: 'yaml-1.1', lineWidth: 0 }), {
    isPrivate: true,
  });
  return withPlan(project, options, async ({ pipeline }) => {
    if (options.graph) drawGraph(project, pipeline);
    return file;
  });
}

function plainOf({ content, scalar }: Entry): unknown {
  const plain = (value: unknown) => (value instanceof Float ? value.value : value);
  if (Array.isArray(content)) return content.map(plainOf);
  return content instanceof Map
    ? new Map([...content.values()].map((child) => [plain(child.key), plainOf(child)]))
    : plain(scalar);
}

/** Removes what the project writes, and nothing else that lies in its output folder. */
export function cleanProject(project: Project): string[] {
  const destinations = nodesOf(project.root).filter(({ kind }) => kind === 'destinations');
  const files = [
    ...destinations
      .map((node) => outputFileOf(node, project.settings.outputDir))
      .flatMap((file) => [file, incompleteNoteFileOf(file)]),
    compiledFileOf(project),
  ].filter((file) => existsSync(file));
  for (const file of files) tryTo(`remove ${file}`, () => rmSync(file));
  return files;
}

const STARTER = {
  'earthmover.yaml': `version: 2

config:
  output_dir: ./output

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
