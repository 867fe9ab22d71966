import { readFileSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import { modeOf, readDiscovery } from '../../api/discovery.js';
import { url as urlKind } from '../../config/kinds.js';
import { CONFIG_FILES, findConfigFile, loadConfig } from '../../config/read.js';
import { MODES } from '../../config/settings.js';
import { asObject, stringify } from '../../json/value.js';
import { createFile } from '../../records/output-file.js';
import { withHttp } from '../../workspace/connect.js';
import type { Arguments } from '../arguments.js';
import { EXIT } from '../exit.js';
import { packagePath } from '../package.js';
import { stopSignal } from '../signals.js';
import type { Terminal } from '../terminal.js';
import { settingOverrides, valueOfKind } from '../values.js';

export async function execute(args: Arguments, terminal: Terminal): Promise<number> {
  const file = args.text('config-file') ?? findConfigFile() ?? CONFIG_FILES[0];
  const url = valueOfKind(args, 'url', urlKind);
  const schema = relative(dirname(file), packagePath('lightbeam.schema.json')).replaceAll(
    '\\',
    '/',
  );
  const example = readFileSync(packagePath('lightbeam.yaml.example'), 'utf8').replace(
    /^# Copy this to lightbeam.yaml. /,
    () => `# yaml-language-server: $schema=${schema}\n# lightbeam-ts's `,
  );
  createFile(file, url ? await filledIn(example, url, args) : example);
  const steps = [
    ...(url ? [] : ['Set edfi_api.base_url in it.']),
    'Set EDFI_CLIENT_ID and EDFI_CLIENT_SECRET in the environment.',
    'Put files such as students.jsonl into ./data.',
    'Run `lightbeam doctor`, and then `lightbeam validate+send`.',
  ];
  terminal.print(
    `Wrote ${file}. Next:\n${steps.map((step, index) => `  ${index + 1}. ${step}\n`).join('')}`,
  );
  return EXIT.ok;
}

/** Turns on the settings that this API's routes call for. */
async function filledIn(example: string, url: string, args: Arguments): Promise<string> {
  const set = { 'connection.num_retries': 1, ...settingOverrides(args), 'edfi_api.base_url': url };
  const config = loadConfig({ file: false, set });
  const { base, document } = await withHttp(config, { signal: stopSignal() }, (http) =>
    readDiscovery(http, config.edfi_api),
  );
  const mode = MODES.find((known) => known === modeOf(document));
  const routes = stringify(asObject(document?.urls).dataManagementApi ?? '');
  const year = mode?.endsWith('year_specific') || /\{\w*year\w*\}/i.test(routes);
  const settings = {
    base_url: base,
    mode,
    year: year ? (/\/(20\d\d)\b/.exec(routes)?.[1] ?? new Date().getFullYear()) : undefined,
    instance_code: /\{(?!\w*year)\w+\}/i.test(routes) ? '${EDFI_INSTANCE_CODE}' : undefined,
  };
  return Object.entries(settings).reduce(
    (text, [key, value]) =>
      value
        ? text.replace(new RegExp(`^  (# )?${key}: .*`, 'm'), () => `  ${key}: ${value}`)
        : text,
    example,
  );
}
