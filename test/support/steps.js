import { transform } from '../../dist/index.js';
import { createProject } from './project.js';

/** Runs operations on the first of the files. Gives the rows, and the rule and message of each finding. */
export async function runSteps(files, operations, { source, config, ...options } = {}) {
  const project = createProject(
    {
      config,
      sources: { a: { file: Object.keys(files)[0], ...source } },
      transformations: { t: { source: '$sources.a', operations } },
      destinations: { t: { source: '$transformations.t', extension: 'jsonl' } },
    },
    files,
  );
  const findings = [];
  const onFinding = ({ rule, message }) => findings.push(`${rule}: ${message}`);
  const { flow } = await transform({
    project: project.path('earthmover.yaml'),
    onFinding,
    ...options,
  });
  return { findings, flow, rows: project.has('out/t.jsonl') ? project.rows('t') : [] };
}

export const computing = (v) => ({ operation: 'add_columns', columns: { v } });
export const keeping = (query) => ({ operation: 'filter_rows', query, behavior: 'include' });
