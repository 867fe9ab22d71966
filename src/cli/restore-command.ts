import { printable } from '../report/text.js';
import type { Arguments } from './arguments.js';
import { isProjectSetting } from './configure.js';
import { settingOverrides } from './values.js';

const SECRET_SETTING = /secret|token|password|headers/i;

/** Says where the deleted records are, and the command that puts them back into the same API. */
export function restoreAdvice(args: Arguments, backup: string): string {
  const file = args.text('config-file');
  const overrides = Object.entries(settingOverrides(args)).filter(
    ([key]) => key !== 'data_dir' && !isProjectSetting(args, key),
  );
  const shown = overrides.filter(([key]) => !SECRET_SETTING.test(key));
  const words = [
    ...['lightbeam', 'send'],
    ...(file ? ['-c', file] : []),
    ...['--set', 'data_dir', backup, ...shown.flat()],
  ];
  const hasSecrets = args.has('params') || shown.length < overrides.length;
  const rest = hasSecrets ? ', with the same parameters and secrets as this run' : '';
  const command = printable(words.map(quoted).join(' '));
  return `The records were saved before deleting. To put them back${rest}:\n  ${command}\n`;
}

function quoted(word: string): string {
  return /^[\w./:@+=,-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}
