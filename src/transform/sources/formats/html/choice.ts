import { pythonRegExp } from '../../../../python/regex.js';
import { type Message, safe, say } from '../../../../text/message.js';
import type { Input } from '../../input.js';
import { parsePage } from './page.js';
import { TableFinder } from './tables.js';

interface Found {
  /** Among all tables of the page, in the order in which they start. */
  position: number;
  line: number;
  isHidden: boolean;
  hasData: boolean;
  matches: boolean;
  isClosed: boolean;
}

const MOST_LINES = 10;

/** The position of the first visible table that has data and a text that `match` finds. */
export async function chooseTable(input: Input): Promise<number> {
  const { name, options } = input;
  const { tables, strayLine, isWhole } = await survey(input);
  const fitting = tables.filter(({ hasData, matches }) => hasData && matches);
  const chosen = fitting.find(({ isHidden }) => !isHidden) ?? rejectPage(tables, input);
  if (!chosen.isClosed && !isWhole)
    options.reject(
      `${name}:${chosen.line}`,
      say`the table is never closed, so the page seems to be cut off.`,
      say`Download or export it again.`,
    );
  const others = fitting.filter((table) => table !== chosen);
  if (others.length > 0) reportOthers(chosen, others, input);
  if (strayLine) reportStrayCells(strayLine, input);
  return chosen.position;
}

async function survey(input: Input) {
  const match = input.options.get('match');
  const pattern = match?.compiling(() => pythonRegExp(match.text()));
  const tables: Found[] = [];
  const finder = new TableFinder(({ line }, isHidden) => {
    const position = tables.length;
    const table = { position, line, isHidden, hasData: false, matches: !pattern, isClosed: false };
    tables.push(table);
    return {
      text(text, isInCell) {
        table.hasData ||= isInCell && text.trim() !== '';
        table.matches ||= !!pattern?.test(text);
      },
      end() {
        table.isClosed = true;
      },
    };
  });
  /** The page ends as pages do, even if a table in it does not. */
  let isWhole = false;
  await parsePage(input, {
    open(tag) {
      isWhole = false;
      finder.open(tag);
    },
    text: (text) => finder.text(text),
    close(name) {
      isWhole ||= name === 'body' || name === 'html';
      finder.close(name);
    },
  });
  return { tables, strayLine: finder.strayLine, isWhole };
}

function rejectPage(tables: Found[], { name, options }: Input): never {
  const seen = tables.filter(({ hasData, isHidden }) => hasData && !isHidden);
  if (seen.length === 0)
    options.reject(
      undefined,
      say`${safe(name)} has no visible table with data.`,
      say`Is it a sign-in page, or one that a script fills? Export it again.`,
    );
  return options.reject(
    undefined,
    say`no table of ${safe(name)} has a text that match finds.`,
    say`Set match to a column name or the caption of one of its tables: ${linesOf(seen)}.`,
  );
}

function linesOf(tables: Found[]): Message {
  const lines = tables.slice(0, MOST_LINES).map(({ line }) => `line ${line}`);
  if (tables.length > MOST_LINES) lines.push(`and ${tables.length - MOST_LINES} more`);
  return safe(lines.join(', '));
}

function reportOthers(chosen: Found, others: Found[], { name, options, context }: Input): void {
  const problem = {
    rule: 'unread-table',
    summary: options.get('match')
      ? say`Only the first table that fits match is read, and others fit too`
      : say`Only the first table is read, and others have data`,
    detail: linesOf(others),
    hint: say`Set match on the source to a text that only one table has. Each further table needs its own source.`,
  } as const;
  context.findings.ofStep(options, problem, `${name}:${chosen.line}`);
}

function reportStrayCells(line: number, { name, options, context }: Input): void {
  const problem = {
    rule: 'skipped-row',
    summary: say`The page has cells outside any table, which are not read`,
    hint: say`Look for a </table> that comes too early.`,
  } as const;
  context.findings.ofStep(options, problem, `${name}:${line}`);
}
