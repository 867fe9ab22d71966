import type { FlowStep, RowChange } from '../findings/result.js';
import { formatCount, plural } from '../text/words.js';
import { escapeMarkup } from './report.js';

/** With more nodes than this, only those on a path that loses rows are unfolded. */
const MOST_NODES_OPEN = 12;

const LEGEND = {
  passed: 'passed on',
  added: 'added',
  'left-out': 'left out as asked',
  lost: 'lost',
};

/** A picture of a transform: a bar for each step, as long as its rows, with the lost ones in red. */
export function renderFlow(flow: FlowStep[]): string {
  if (flow.length === 0) return '';
  const byNode = new Map<string, FlowStep[]>();
  for (const step of flow) byNode.set(step.node, [...(byNode.get(step.node) ?? []), step]);
  const longest = Math.max(1, ...flow.map(lengthOf));
  const open = byNode.size > MOST_NODES_OPEN ? pathsWithLosses(flow) : new Set(byNode.keys());
  const drawn = (isOpen: boolean) =>
    [...byNode].flatMap(([node, steps]) =>
      open.has(node) === isOpen ? renderNode(node, steps, longest) : [],
    );
  const folded = drawn(false);
  const lost = sum(flow.flatMap(lossesOf));
  const legend = Object.entries(LEGEND).map(
    ([kind, label]) => `<span><i class="${kind}"></i>${label}</span>`,
  );
  return `<section class="flow"><h2>Rows, step by step: ${lost > 0 ? `${formatCount(lost)} lost` : 'none lost'}</h2>
<p class="legend">${legend.join('')}</p>
${drawn(true).join('\n')}
${folded.length > 0 ? `<details class="more"><summary>${plural(folded.length, 'node')} with no loss</summary>${folded.join('\n')}</details>` : ''}
</section>`;
}

/** The nodes that lose rows, the chain that each takes its rows from, and the destinations that they reach. */
function pathsWithLosses(flow: FlowStep[]): Set<string> {
  const losing = flow.filter((step) => lossesOf(step).length > 0).map(({ node }) => node);
  const [before, after] = [new Set(losing), new Set(losing)];
  const firstSteps = flow.filter(({ node }, at) => node !== flow[at - 1]?.node);
  for (const { node, inputs } of firstSteps.toReversed())
    if (before.has(node) && inputs[0]) before.add(inputs[0]);
  for (const { node, inputs } of flow)
    if (inputs.some((input) => after.has(input))) after.add(node);
  return new Set([...before, ...[...after].filter((node) => node.startsWith('$destinations.'))]);
}

/** A node's last step is always drawn, and any other only if something happens to its rows. */
function renderNode(node: string, steps: FlowStep[], longest: number): string {
  const inputs = [...new Set(steps.flatMap((step) => step.inputs))];
  const from = inputs.length > 0 ? ` <small>from ${escapeMarkup(inputs.join(', '))}</small>` : '';
  const bars = steps
    .filter((step) => step.changes.length + step.notes.length > 0 || step === steps.at(-1))
    .map((step) => renderStep(step, longest));
  return `<h3>${escapeMarkup(node)}${from}</h3><ul class="bars">${bars.join('\n')}</ul>`;
}

function renderStep(step: FlowStep, longest: number): string {
  const { rowsIn, rowsOut, changes, notes } = step;
  const added = sum(changes.filter(({ rows }) => rows > 0));
  const segments = Object.entries({
    passed: rowsOut - added,
    added,
    'left-out': sum(changes.filter(({ rows, isLoss }) => rows < 0 && !isLoss)),
    lost: sum(lossesOf(step)),
  }).flatMap(([kind, rows]) =>
    rows > 0 ? `<span class="${kind}" style="flex-grow:${rows}"></span>` : [],
  );
  const width = ((100 * lengthOf(step)) / longest).toFixed(1);
  const count =
    changes.length > 0 ? `${formatCount(rowsIn)} → ${formatCount(rowsOut)}` : formatCount(rowsOut);
  const reasons = [...changes, ...notes].map(({ reason, rows, isLoss }) => {
    const text = `${formatCount(Math.abs(rows))} ${escapeMarkup(reason)}`;
    return isLoss ? `<strong>${text}</strong>` : text;
  });
  return `<li><span>${escapeMarkup(step.step)} <small>${escapeMarkup(step.place)}</small></span><span class="bar" style="width:${width}%" aria-hidden="true">${segments.join('')}</span><span>${[count, ...reasons].join(' · ')}</span></li>`;
}

const lossesOf = ({ changes, notes }: FlowStep) =>
  [...changes, ...notes].filter(({ isLoss }) => isLoss);

/** The rows that go out, and those that do not. */
const lengthOf = (step: FlowStep) =>
  step.rowsOut +
  sum(step.changes.filter(({ rows, isLoss }) => rows < 0 && !isLoss)) +
  sum(lossesOf(step));

const sum = (changes: RowChange[]) =>
  changes.reduce((total, { rows }) => total + Math.abs(rows), 0);
