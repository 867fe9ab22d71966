import { runOpened } from '../../operations/run.js';
import type { Arguments } from '../arguments.js';
import { isProjectSetting } from '../configure.js';
import { perform } from '../perform.js';
import { openProject, previewText } from '../project.js';
import type { Terminal } from '../terminal.js';
import { settingOverrides } from '../values.js';
import { syncOptions } from './sync.js';

export function execute(args: Arguments, terminal: Terminal): Promise<number> {
  return perform(args, terminal, (config, options) => {
    const set = Object.fromEntries(
      Object.entries(settingOverrides(args)).filter(([key]) => isProjectSetting(args, key)),
    );
    const project = openProject(args, terminal, { project: args.text('project'), set });
    return runOpened(config, project, {
      ...options,
      ...syncOptions(args, config, terminal),
      sync: args.has('sync'),
      onDebug: (title, preview) => terminal.tell(previewText(preview, title)),
    });
  });
}
