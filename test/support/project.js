import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { stringify } from 'yaml';
import { transform } from '../../dist/index.js';
import { lightbeam, scratch } from './cli.js';

/** The text of a project file, with the templates in it kept from the first pass of Jinja. */
export const projectYaml = (project) =>
  `version: 2\n${stringify({ config: { output_dir: 'out', ...project.config } })}{% raw %}\n${stringify({ ...project, config: undefined }, { lineWidth: 0, compat: 'yaml-1.1', aliasDuplicateObjects: false })}{% endraw %}\n`;

/** A folder with a project in it. `project` is its text, or what that holds. */
export function createProject(project, files = {}) {
  const dir = scratch({
    'earthmover.yaml': typeof project === 'string' ? project : projectYaml(project),
    ...files,
  });
  const path = (...parts) => join(dir, ...parts);
  const text = (name) => readFileSync(path(name), 'utf8');
  return {
    dir,
    path,
    text,
    has: (name) => existsSync(path(name)),
    rows: (name) =>
      text(`out/${name}.jsonl`)
        .split('\n')
        .filter(Boolean)
        .map((line) => JSON.parse(line)),
    /** Transforms through the library. Each finding is also given in short, as `rule file:line`. */
    async call(options) {
      const findings = [];
      const onFinding = (finding) => findings.push(finding);
      const result = await transform({ project: path('earthmover.yaml'), onFinding, ...options });
      const found = findings.map(({ rule, file, line }) => `${rule} ${basename(file)}:${line}`);
      return { ...result, findings, found };
    },
    cli: (args = '', options = {}) =>
      lightbeam(typeof args === 'string' ? `transform ${args}` : ['transform', ...args], {
        cwd: dir,
        ...options,
      }),
  };
}

/** Writes each source as it is read, under its own name. */
export function copying(sources) {
  const destinations = Object.keys(sources).map((name) => [
    name,
    { source: `$sources.${name}`, extension: 'jsonl' },
  ]);
  return { sources, destinations: Object.fromEntries(destinations) };
}
