import { paint, type Style, wrap } from '../report/text.js';
import { spellingsOf } from './arguments.js';
import { COMMANDS, type Command } from './catalog.js';
import { type Flags, GLOBAL_FLAGS } from './flags.js';

export function generalHelp(style: Style): string {
  return sections(style, 'Validate JSONL and load it into an Ed-Fi API.', {
    Usage: [
      '  lightbeam <command> [flags]',
      '  lightbeam <command> --help',
      '  lightbeam --version',
    ],
    Commands: columns(
      style,
      COMMANDS.map(({ name, summary }) => [name, summary]),
    ),
    'Exit codes': columns(style, [
      ['0', 'All went well'],
      ['1', 'A record failed, diff found a difference, or a guard refused'],
      ['2', 'The command line, the configuration or the data folder is wrong'],
      ['3', 'The API could not be reached or refused the credentials'],
      ['99', 'Nothing needed doing'],
      ['130, 143', 'Stopped by a signal, with state and results saved'],
    ]),
  });
}

export function commandHelp(
  { name, summary, operands, flags, examples }: Command,
  style: Style,
): string {
  const all: Flags = { ...flags, help: GLOBAL_FLAGS.help };
  const rows = Object.entries(all).map(([long, flag]): [string, string] => {
    const { value, help, aliases } = flag;
    const spellings = spellingsOf(long, { ...flag, aliases: [] }).join(', ');
    return [
      value ? `${spellings} ${value}` : spellings,
      aliases ? `${help} (also ${aliases.join(', ')})` : help,
    ];
  });
  return sections(style, `${summary}.`, {
    Usage: [`  lightbeam ${name} ${operands ? `${operands} ` : ''}[flags]`],
    Flags: columns(style, rows),
    Examples: examples.map((example) => `  lightbeam ${example}`),
  });
}

function sections(style: Style, lead: string, parts: Record<string, string[]>): string {
  const blocks = Object.entries(parts).map(([title, lines]) =>
    [paint(style, 'bold', title), ...lines].join('\n'),
  );
  return `${[wrap(style, lead), ...blocks].join('\n\n')}\n`;
}

const NARROWEST_TEXT = 30;

function columns(style: Style, rows: [string, string][]): string[] {
  const width = Math.max(...rows.map(([name]) => name.length)) + 4;
  return rows.map(([name, text]) =>
    style.width - width < NARROWEST_TEXT
      ? `  ${name}\n${wrap(style, text, '      ')}`
      : wrap(style, text, `  ${name}`.padEnd(width), ' '.repeat(width)),
  );
}
