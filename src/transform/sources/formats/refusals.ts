import { table } from '../../../python/values.js';
import { type Message, safe, say } from '../../../text/message.js';
import type { Options } from '../../project/options.js';
import { CONVERSIONS } from './conversions.js';

type Refusal = [reason: Message, hint: Message];

const STATA: Refusal = [say`Stata files are not read`, CONVERSIONS.stata];
const PICKLE: Refusal = [
  say`a pickle is never read, because reading one runs the code in it`,
  CONVERSIONS.pickle,
];

/** By type or extension. No well-kept JavaScript library reads ORC or Stata. */
const REFUSALS = table<Refusal>({
  orc: [say`ORC files are not read`, CONVERSIONS.orc],
  stata: STATA,
  dta: STATA,
  pickle: PICKLE,
  pkl: PICKLE,
  xpt: [say`SAS transport files are not read`, CONVERSIONS.sasTransport],
});

/** Fails, with the way to convert the file, for a type that pandas reads and lightbeam does not. */
export function checkNotRefused(type: string, name: string, options: Options): void {
  const [reason, hint] = REFUSALS.get(type) ?? [];
  if (reason) options.fail(say`${safe(name)} is not supported: ${reason}.`, hint);
}
