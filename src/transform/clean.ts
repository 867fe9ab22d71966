import { existsSync, rmSync } from 'node:fs';
import { tryTo } from '../errors.js';
import { incompleteNoteFileOf } from '../records/incomplete-note.js';
import { compiledFileOf } from './compile.js';
import { outputFileOf } from './destinations/index.js';
import { readerOf } from './own-files.js';
import { nodesOf } from './project/graph.js';
import type { Project } from './project/project.js';

/** Removes what the project writes and does not read, and nothing else that lies in its output folder. */
export function cleanProject(project: Project): string[] {
  const destinations = nodesOf(project.root).filter(({ kind }) => kind === 'destinations');
  const files = [
    ...destinations
      .map((node) => outputFileOf(node, project.settings.outputDir))
      .filter((file) => !readerOf(file, project))
      .flatMap((file) => [file, incompleteNoteFileOf(file)]),
    compiledFileOf(project),
  ].filter((file) => existsSync(file));
  for (const file of files) tryTo(`remove ${file}`, () => rmSync(file));
  return files;
}
