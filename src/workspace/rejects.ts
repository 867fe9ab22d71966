import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { SetupError } from '../errors.js';
import type { Resource } from '../model/types.js';
import { listDataFolder } from '../records/folder.js';
import { OutputFile } from '../records/output-file.js';
import { safe, say } from '../text/message.js';
import { plural } from '../text/words.js';
import type { Workspace } from './connect.js';
import { isReadAsData } from './data-places.js';

/** Collects failed records, as they were written, into a data folder of their own. */
export class Rejects {
  private readonly files = new Map<Resource, OutputFile>();
  private count = 0;

  constructor(
    private readonly folder: string,
    private readonly workspace: Pick<Workspace, 'config' | 'model' | 'monitor'>,
  ) {
    if (isReadAsData(folder, workspace)) {
      throw new SetupError(say`The rejects folder ${safe(folder)} holds this run's data files.`, {
        hint: say`Name another folder, so that they are not overwritten or read as data.`,
      });
    }
  }

  add(resource: Resource, text: string): void {
    if (text === '') return;
    const file =
      this.files.get(resource) ?? new OutputFile(join(this.folder, `${resource.name}.jsonl`));
    this.files.set(resource, file);
    file.write(`${text}\n`);
    this.count++;
  }

  finish(): void {
    const written = [...this.files.values()];
    for (const file of written) file.finish();
    if (this.count > 0) {
      this.workspace.monitor.notice(
        'info',
        say`Wrote ${safe(plural(this.count, 'failed record'))} to ${safe(this.folder)}.`,
      );
    }
    if (!existsSync(this.folder)) return;
    // Someone may be correcting the files of an earlier run, so they are reported and not removed.
    for (const { path } of listDataFolder(this.folder, () => false).entries) {
      if (!written.some((file) => file.path === path))
        this.workspace.monitor.warn(say`${safe(path)} is from an earlier run.`);
    }
  }
}
