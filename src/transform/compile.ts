import { join } from 'node:path';
import { stringify } from 'yaml';
import { describeLocation, type Finding } from '../findings/finding.js';
import { Float } from '../python/values.js';
import { replaceFile } from '../records/output-file.js';
import { withoutSecrets } from './project/credentials.js';
import type { Entry } from './project/entry.js';
import { displayPath } from './project/options.js';
import type { Project } from './project/project.js';
import { drawGraph, type ProjectRunOptions, withPlan } from './transform.js';

export const compiledFileOf = ({ file }: Project) =>
  displayPath(join(file.folder, 'earthmover_compiled.yaml'));

/** Checks a project, and writes it out with its parameters, Jinja and packages worked in. */
export function compileProject(project: Project, options: ProjectRunOptions): Promise<string> {
  const file = compiledFileOf(project);
  // It is written first, since it is most needed when the project is wrong. Its queries and
  // tables may be private.
  const whole = plainOf(withoutSecrets(project.root.entry, project.templates.used));
  replaceFile(file, stringify(whole, { compat: 'yaml-1.1', lineWidth: 0 }), { isPrivate: true });
  // Compiling has no report, so what planning finds is shown as a warning.
  const onFinding = (found: Finding) =>
    options.onNotice?.({
      level: 'warning',
      message: `${describeLocation(found)}: ${found.message}`,
    });
  return withPlan(project, { ...options, onFinding }, async ({ pipeline }) => {
    if (options.graph) drawGraph(project, pipeline);
    return file;
  });
}

function plainOf({ content, scalar }: Entry, path: string[] = []): unknown {
  const plain = (value: unknown) => (value instanceof Float ? value.value : value);
  // The cells of a source's own table are text as it is written.
  const isCell = path[0] === 'sources' && path[2] === 'rows';
  if (Array.isArray(content)) return content.map((item) => plainOf(item, path));
  if (!(content instanceof Map)) return isCell ? content : plain(scalar);
  return new Map(
    [...content].map(([key, child]) => [
      isCell ? key : plain(child.key),
      plainOf(child, [...path, key]),
    ]),
  );
}
