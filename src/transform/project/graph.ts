import { SetupError } from '../../errors.js';
import { didYouMean } from '../../text/nearest.js';
import { escapeRegExp } from '../../text/wildcard.js';
import type { Options } from './options.js';

const KINDS = ['sources', 'transformations', 'destinations'] as const;

export interface Node {
  /** Such as `$sources.roster`. */
  id: string;
  kind: (typeof KINDS)[number];
  name: string;
  options: Options;
  operations: Options[];
  /** The nodes that this node reads. One that is read twice is listed twice. */
  inputs: Node[];
}

/** A project's nodes, each after all that it reads. */
export function nodesOf(root: Options): Node[] {
  const nodes = new Map<string, Node>();
  for (const kind of KINDS) {
    for (const child of root.get(kind)?.children() ?? []) {
      const id = `$${kind}.${child.name}`;
      const options = child.labelled(id);
      const steps = kind === 'transformations' ? (options.get('operations')?.items() ?? []) : [];
      const operations = steps.map((step) =>
        step.labelled(`${id}, ${step.get('handler') ? 'handler' : step.need('operation').text()}`),
      );
      nodes.set(id, { id, kind, name: child.name, options, operations, inputs: [] });
    }
  }
  const readable = [...nodes.values()]
    .filter(({ kind }) => kind !== 'destinations')
    .map(({ id }) => id);
  for (const node of nodes.values()) {
    node.inputs = referencesOf(node).map((reference) => {
      const id = reference.text();
      const input = nodes.get(id);
      return input && input.kind !== 'destinations'
        ? input
        : reference.fail(
            `there is no source or transformation named ${id}.`,
            suggestion(id, readable),
          );
    });
  }
  return withInputs([...nodes.values()]);
}

function suggestion(written: string, ids: string[]): string | undefined {
  const whole = ids.find((id) => id.endsWith(`.${written}`));
  return whole ? `Did you mean ${whole}?` : didYouMean(written, ids);
}

function referencesOf({ kind, options, operations }: Node): Options[] {
  if (kind === 'sources') return [];
  return [
    ...options.need('source').items(),
    ...operations.flatMap((operation) => operation.get('sources')?.items() ?? []),
  ];
}

/** The wanted nodes and all that they depend on, inputs first. */
export function withInputs(wanted: Node[]): Node[] {
  const done = new Set<Node>();
  const visit = (node: Node, ancestors: Node[]) => {
    if (done.has(node)) return;
    if (ancestors.includes(node)) {
      node.options.fail(
        `it depends on itself: ${[...ancestors.slice(ancestors.indexOf(node)), node].map(({ id }) => id).join(' reads ')}.`,
      );
    }
    for (const input of node.inputs) visit(input, [...ancestors, node]);
    done.add(node);
  };
  for (const node of wanted) visit(node, []);
  return [...done];
}

/** The destinations that a matching node leads to. As in earthmover, a part of a name matches. */
export function selectDestinations(nodes: Node[], selectors: readonly string[] = []): Node[] {
  const destinations = nodes.filter(({ kind }) => kind === 'destinations');
  if (selectors.length === 0) return destinations;
  const reached = new Set(selectors.flatMap((selector) => matching(nodes, selector)));
  for (const node of nodes) if (node.inputs.some((input) => reached.has(input))) reached.add(node);
  return destinations.filter((node) => reached.has(node));
}

function matching(nodes: Node[], selector: string): Node[] {
  const expression = new RegExp(selector.split(/\*+/).map(escapeRegExp).join('.*'));
  const found = nodes.filter(({ id }) => expression.test(id));
  if (found.length > 0) return found;
  throw new SetupError(`No node of the project matches "${selector}".`, {
    hint: didYouMean(
      selector,
      nodes.map(({ name }) => name),
    ),
  });
}

/**
 * Finds a node by its id or bare name. If several share the name, the last one that is not a
 * destination wins.
 */
export function findNode(nodes: Node[], name: string): Node {
  const named = nodes.filter((node) => [node.id, node.id.slice(1), node.name].includes(name));
  const found = named.findLast(({ kind }) => kind !== 'destinations') ?? named[0];
  if (found) return found;
  throw new SetupError(`The project has no node named ${name}.`, {
    hint: didYouMean(
      name,
      nodes.flatMap((node) => [node.name, node.id]),
    ),
  });
}
