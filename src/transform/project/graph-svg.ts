import { escapeMarkup } from '../../report/report.js';
import { plural } from '../../text/words.js';
import type { Node } from './graph.js';

const BOX_HEIGHT = 40;
const ROW_HEIGHT = 56;
const GAP = 60;
const MARGIN = 16;
const LETTER_WIDTH = 7.3;
const FILLS = { sources: '#d7efd9', transformations: '#dbe7f7', destinations: '#fbe3d0' };

/**
 * Draws nodes from left to right, each to the right of its inputs. `nodes` must list inputs first.
 */
export function graphSvg(nodes: Node[], rowCounts: Readonly<Record<string, number>>): string {
  const depths = new Map<Node, number>();
  for (const node of nodes)
    depths.set(node, Math.max(-1, ...node.inputs.map((input) => depths.get(input) ?? 0)) + 1);
  const deepest = Math.max(0, ...depths.values());
  const boxWidth =
    Math.ceil(Math.max(14, ...nodes.map(({ name }) => name.length)) * LETTER_WIDTH) + 16;
  const filled: number[] = Array(deepest + 1).fill(0);
  const corners = new Map(
    nodes.map((node) => {
      const column = node.kind === 'destinations' ? deepest : (depths.get(node) ?? 0);
      const row = filled[column] ?? 0;
      filled[column] = row + 1;
      return [node, { x: MARGIN + column * (boxWidth + GAP), y: MARGIN + row * ROW_HEIGHT }];
    }),
  );

  const edges = [...corners].flatMap(([node, to]) =>
    node.inputs.map((input) => {
      const from = corners.get(input) ?? to;
      const [x, y, endY] = [from.x + boxWidth, from.y + BOX_HEIGHT / 2, to.y + BOX_HEIGHT / 2];
      return `<path d="M${x} ${y} C${x + GAP / 2} ${y} ${to.x - GAP / 2} ${endY} ${to.x} ${endY}" fill="none" stroke="#789"/>`;
    }),
  );
  const boxes = [...corners].map(([{ id, name, kind }, { x, y }]) => {
    const count = rowCounts[id];
    return `<g transform="translate(${x} ${y})"><title>${escapeMarkup(id)}</title><rect width="${boxWidth}" height="${BOX_HEIGHT}" rx="5" fill="${FILLS[kind]}" stroke="#456"/><text x="8" y="17">${escapeMarkup(name)}</text><text x="8" y="32" fill="#456">${count === undefined ? kind.slice(0, -1) : plural(count, 'row')}</text></g>`;
  });
  const width = 2 * MARGIN + filled.length * (boxWidth + GAP) - GAP;
  const height = MARGIN + Math.max(...filled) * ROW_HEIGHT;
  const opening = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="monospace" font-size="12">`;
  return [
    opening,
    '<rect width="100%" height="100%" fill="#fff"/>',
    ...edges,
    ...boxes,
    '</svg>',
    '',
  ].join('\n');
}
