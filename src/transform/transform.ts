import { join } from 'node:path';
import { replaceFile } from '../records/output-file.js';
import { type Destination, outputFileOf, writeDestinations } from './destinations/index.js';
import { templateWriter } from './destinations/template.js';
import { Pipeline } from './engine/pipeline.js';
import type { Run } from './engine/table.js';
import { nodesOf, selectDestinations } from './project/graph.js';
import { graphSvg } from './project/graph-svg.js';
import type { Project } from './project/project.js';
import { type WatchOptions, withRun } from './run.js';
import { TransformState } from './state.js';

export interface TransformOptions extends WatchOptions {
  /** Parts of node names. Only the destinations that they lead to are written. */
  select?: readonly string[] | undefined;
  /** Runs even if nothing has changed. */
  force?: boolean | undefined;
  /** Neither reads nor writes the state file. */
  skipHashing?: boolean | undefined;
  /** Writes graph.svg beside the project file. */
  graph?: boolean | undefined;
}

export interface TransformResult {
  /** Nothing had changed, so nothing was written. */
  wasCurrent: boolean;
  outputs: { file: string; rows: number }[];
  /** By node, such as `$sources.roster`. */
  rowCounts: Record<string, number>;
}

export function runProject(project: Project, options: TransformOptions): Promise<TransformResult> {
  return withRun(project, options, async (run) => {
    const { pipeline, destinations } = plan(run, options.select);
    const { stateFile, showGraph } = project.settings;
    const state =
      stateFile && !options.skipHashing ? new TransformState(stateFile, project) : undefined;
    const current =
      state &&
      (await Promise.all(destinations.map(({ node, file }) => state.isCurrent(node, file))));
    const wasCurrent = !options.force && !!current?.every(Boolean);
    if (!wasCurrent) {
      run.monitor.begin('Reading');
      await writeDestinations(destinations, pipeline, run);
      state?.save();
    }
    const { rowCounts } = pipeline;
    if (options.graph || showGraph) drawGraph(project, pipeline);
    const outputs = wasCurrent
      ? []
      : destinations.map(({ node, file }) => ({ file, rows: rowCounts[node.id] ?? 0 }));
    return { wasCurrent, outputs, rowCounts };
  });
}

/** Checks all that can be checked without reading data. */
export function plan(
  run: Run,
  select: readonly string[] | undefined,
): { pipeline: Pipeline; destinations: Destination[] } {
  const { root, settings } = run.project;
  const nodes = selectDestinations(nodesOf(root), select);
  if (nodes.length === 0)
    root.fail('no destination is selected or defined, so there is nothing to write.');
  const pipeline = new Pipeline(nodes, run);
  const destinations = nodes.map((node) => {
    const file = outputFileOf(node, settings.outputDir);
    return { node, file, write: templateWriter(node.options, file, run) };
  });
  pipeline.warnOfUnusedKeys();
  return { pipeline, destinations };
}

export function drawGraph({ file }: Project, { nodes, rowCounts }: Pipeline): void {
  replaceFile(join(file.folder, 'graph.svg'), graphSvg(nodes, rowCounts));
}
