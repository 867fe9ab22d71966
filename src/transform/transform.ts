import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { LightbeamError } from '../errors.js';
import type { Counts, RunResult } from '../findings/result.js';
import type { Tally } from '../findings/tally.js';
import { readIncompleteNote } from '../records/incomplete-note.js';
import { replaceFile } from '../records/output-file.js';
import { say } from '../text/message.js';
import type { Workspace } from '../workspace/connect.js';
import { beforeData } from '../workspace/redacting.js';
import { DescriptorCatalog } from './conform/descriptors.js';
import { type WatchOptions, withContext } from './context.js';
import { conformWriter } from './destinations/conform.js';
import { csvWriter, isCsv, warnOfFormat } from './destinations/csv.js';
import { type Destination, outputFileOf, writeDestinations } from './destinations/index.js';
import type { Origins } from './destinations/origins.js';
import { outputCheck } from './destinations/output-check.js';
import { templateWriter, type Writer } from './destinations/template.js';
import { FAILED } from './engine/flow.js';
import type { TransformContext } from './engine/table.js';
import { checkIsNoInput } from './own-files.js';
import { Pipeline } from './pipeline.js';
import { type Node, nodesOf, selectDestinations, withInputs } from './project/graph.js';
import { graphSvg } from './project/graph-svg.js';
import type { Options } from './project/options.js';
import type { Project } from './project/project.js';
import { sourceMetadataOf } from './sources/index.js';
import { TransformState } from './state.js';

export interface ProjectRunOptions extends WatchOptions {
  /** Parts of node names. Only the destinations that they lead to are written. */
  select?: readonly string[] | undefined;
  /** Runs even if nothing has changed. */
  force?: boolean | undefined;
  /** Neither reads nor writes the state file. */
  skipHashing?: boolean | undefined;
  /** Writes graph.svg beside the project file. */
  graph?: boolean | undefined;
  /** Lends the model, from an API or a snapshot. Called only if a destination has a mapping. */
  withModel<T>(work: (workspace: Workspace) => Promise<T>): Promise<T>;
  /** Is told the source rows behind each line. */
  origins?: Origins;
}

interface Plan {
  context: TransformContext;
  pipeline: Pipeline;
  destinations: Destination[];
  tally: Tally;
}

export function transformProject(project: Project, options: ProjectRunOptions): Promise<RunResult> {
  return withPlan(project, options, async (plan) => {
    const { context, pipeline, destinations, tally } = plan;
    const { stateFile, showGraph } = project.settings;
    const state =
      stateFile && !options.skipHashing
        ? new TransformState(stateFile, project, levelsOf(project, options))
        : undefined;
    // The state is consulted even under `force`, since that reads the hashes that it then saves.
    const upToDate = !!state && (await areUpToDate(destinations, state)) && !options.force;
    const result = () => ({
      ...tally.result(),
      rowCounts: pipeline.rowCounts,
      flow: context.flow.stepsOf(pipeline.nodes, pipeline.rowCounts),
      sources: sourceMetadataOf(pipeline.nodes),
    });
    if (!upToDate) {
      context.monitor.begin('Transforming');
      const tableOf = (node: Node) => pipeline.tableOf(node);
      await writeDestinations(destinations, tableOf, context, options.origins).catch((error) => {
        if (error instanceof LightbeamError) error.partial = withNothingWritten(result());
        throw error;
      });
      state?.save();
    }
    if (options.graph || showGraph) drawGraph(project, pipeline);
    return { ...result(), ...(upToDate && { upToDate }) };
  });
}

/** A run that passed with warnings says nothing about a stricter one. */
function levelsOf({ settings }: Project, { strict, rules }: ProjectRunOptions): string[] {
  const levels = Object.entries({ ...settings.rules, ...rules });
  return [
    ...(strict ? ['strict'] : []),
    ...levels.filter(([, level]) => level === 'error').map(String),
  ];
}

/** A transform that stops replaces no file, so the rows that it had made count as not reached. */
function withNothingWritten(result: RunResult): RunResult {
  const undone = <T extends Counts>(counts: T): T => ({
    ...counts,
    succeeded: 0,
    unfinished: counts.succeeded,
  });
  return { ...result, totals: undone(result.totals), endpoints: result.endpoints.map(undone) };
}

/** Outputs that lack failed rows are never up to date, or a second try would pass for a success. */
async function areUpToDate(destinations: Destination[], state: TransformState): Promise<boolean> {
  const current = await Promise.all(
    destinations.map(({ node, file }) => state.isCurrent(node, file)),
  );
  return (
    current.every(Boolean) &&
    destinations.every(({ file }) => readIncompleteNote(file).failedRows === 0)
  );
}

/** Checks all that can be checked without reading data, and then does the work. */
export function withPlan<T>(
  project: Project,
  options: ProjectRunOptions,
  work: (plan: Plan) => Promise<T>,
): Promise<T> {
  const selected = beforeData(() => selectDestinations(nodesOf(project.root), options.select));
  if (selected.length === 0)
    project.root.fail(say`no destination is selected or defined, so there is nothing to write.`);
  // Descriptors go first, since a mapping may look values up among them.
  const rank = ({ name }: Node) => Number(!/Descriptors$/i.test(name));
  const { settings } = project;
  const outputs = beforeData(() =>
    selected
      .toSorted((a, b) => rank(a) - rank(b))
      .map((node) => ({ node, file: outputFileOf(node, settings.outputDir) })),
  );

  const plan = (context: TransformContext, workspace: Workspace | undefined): Plan => {
    const pipeline = new Pipeline(selected, context);
    const { tally } = context.findings;
    const folder = existsSync(settings.outputDir) ? settings.outputDir : undefined;
    const catalog =
      workspace &&
      new DescriptorCatalog(
        workspace,
        folder,
        outputs.map(({ file }) => file),
      );
    const destinations = outputs.map(({ node, file }) => {
      const isMapped = !!node.options.get('conform');
      const resource = isMapped ? catalog?.endpoints.get(node.name.toLowerCase()) : undefined;
      const endpoint = resource?.name ?? node.name;
      warnOfFormat(node.options, context);
      checkIsNoInput(node, file, context);
      const write =
        catalog && isMapped
          ? checked(conformWriter(node, catalog, tally, context), node, endpoint, context)
          : counted(writerOf(node.options, file, context), node, context);
      return {
        node,
        file,
        write,
        failedRows: () => tally.failuresOf([endpoint, ...withInputs([node]).map(({ id }) => id)]),
        onText: catalog && ((text: string) => catalog.addWritten(node.name, text)),
      };
    });
    pipeline.warnOfUnusedKeys();
    return { context, pipeline, destinations, tally };
  };
  const begin = (workspace?: Workspace) =>
    withContext(
      project,
      options,
      (context) => work(beforeData(() => plan(context, workspace))),
      workspace?.model,
    );
  return selected.some((node) => node.options.get('conform')) ? options.withModel(begin) : begin();
}

function writerOf(options: Options, file: string, context: TransformContext): Writer {
  return isCsv(options) ? csvWriter(options) : templateWriter(options, file, context);
}

/** Counts the rows that a template writes. Its header and footer have no origin. */
function counted(
  write: Writer,
  { name, options }: Node,
  { findings, flow }: TransformContext,
): Writer {
  return async function* (table) {
    const counts = findings.tally.of(name);
    for await (const chunks of write(table)) {
      counts.succeeded += chunks.filter(({ origin }) => origin !== '').length;
      yield chunks;
    }
    flow.finish(options, counts.succeeded);
  };
}

/** Checks and accounts for the records of a mapping, which has counted them itself. */
function checked(
  write: Writer,
  { options }: Node,
  endpoint: string,
  context: TransformContext,
): Writer {
  return async function* (table) {
    const counts = context.findings.tally.of(endpoint);
    const isSound = outputCheck(options, false, context);
    for await (const chunks of write(table)) {
      const sound = chunks.filter(isSound);
      counts.succeeded -= chunks.length - sound.length;
      yield sound;
    }
    context.flow.change(options, FAILED, -counts.failed, true);
    context.flow.finish(options, counts.succeeded);
  };
}

export function drawGraph({ file }: Project, { nodes, rowCounts }: Pipeline): void {
  replaceFile(join(file.folder, 'graph.svg'), graphSvg(nodes, rowCounts));
}
