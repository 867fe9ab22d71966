import { existsSync } from 'node:fs';
import type { Config } from '../config/settings.js';
import { SetupError } from '../errors.js';
import { DataSets } from '../state/data-sets.js';
import { ledgerFile } from '../state/ledger-format.js';
import { Store } from '../state/store.js';
import { requireStateDir } from '../workspace/run-result.js';
import { type DataSetStatus, dataSetStatus } from './status.js';

export interface ForgetOptions {
  /** Asked before anything is dropped. Without it, the data set is forgotten at once. */
  confirm?: ((dataSet: DataSetStatus) => boolean | Promise<boolean>) | undefined;
}

/**
 * Drops a data set's claims, given its number or name. Its records stay in the API. Returns what
 * was forgotten, or nothing if that was not confirmed.
 */
export async function forgetDataSet(
  config: Config,
  dataSet: number | string,
  { confirm = () => true }: ForgetOptions = {},
): Promise<DataSetStatus | undefined> {
  const stateDir = requireStateDir(config, 'forget');
  if (!existsSync(ledgerFile(stateDir))) {
    throw new SetupError(`There is no ledger in ${stateDir}.`, { hint: 'Check state_dir.' });
  }
  const store = new Store(stateDir);
  try {
    const dataSets = new DataSets(store);
    const row = dataSets.named(dataSet);
    const status = dataSetStatus(dataSets, row);
    if (!(await confirm(status))) return undefined;
    dataSets.forget(row);
    return status;
  } finally {
    store.close();
  }
}
