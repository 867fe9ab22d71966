import { KEY_WORDS } from '../../keys/digest.js';
import { keyDefinition } from '../../model/key.js';
import { ENTRY_WORDS, type LedgerCriteria } from '../../state/deliveries.js';
import { type KeyHistory, UNSURE_KEY } from '../../state/key-changes.js';
import type { PythonState } from '../../state/python-state.js';
import { replacedIn } from '../../state/shared-ids.js';
import type { RecordTable } from '../record-table.js';
import { Decision, type Plan } from './plan.js';

/** Whether the ledger's entries were made under the endpoint's current natural key. */
export function keyHistoryOf({ data, deliveries }: Plan, table: RecordTable): KeyHistory {
  const { resource } = data;
  const recorded = deliveries.keyChanges.definition();
  if (resource.keyDoubt) return 'old key';
  if (recorded !== undefined) return recorded === keyDefinition(resource) ? 'same key' : 'old key';
  // A digest covers every field of a key, so one match shows that the definition is unchanged.
  for (const entries of deliveries.delivered({})) {
    for (let at = 0; at < entries.length; at += ENTRY_WORDS) {
      if (table.isKeyed(table.find(entries, at))) return 'same key';
    }
  }
  return deliveries.isEmpty() ? 'same key' : 'maybe old key';
}

/**
 * Invalidates the ledger entries that can no longer be trusted, before any record is skipped or
 * sent.
 */
export function reviseLedger(plan: Plan, python: PythonState | undefined): void {
  const { data, deliveries, keyHistory } = plan;
  const definition = data.resource.keyDoubt ? UNSURE_KEY : keyDefinition(data.resource);
  if (keyHistory === 'old key') python?.retire();
  if (keyHistory !== 'same key' || deliveries.keyChanges.definition() === undefined) {
    deliveries.keyChanges.define(definition, keyHistory);
  }
  // A run that was cut short has not looked for overwritten records.
  deliveries.doubt(deliveries.sharedIds.find().flatMap(replacedIn));
}

/** Skips the records that the ledger shows as delivered, unless the criteria pick them. */
export function skipDelivered(
  { deliveries, decisions }: Plan,
  table: RecordTable,
  resend: LedgerCriteria,
): void {
  for (const entries of deliveries.delivered(resend)) {
    for (let at = 0; at < entries.length; at += ENTRY_WORDS) {
      const row = table.find(entries, at);
      if (table.isKeyed(row) && table.hasContent(row, entries, at + KEY_WORDS)) {
        decisions.set(table.ordinalAt(row), Decision.unchanged);
      }
    }
  }
}

const KEYS_PER_WRITE = 20_000;

/**
 * Puts every record still to be sent in doubt, so that the next run sends it even if this run is
 * killed first.
 */
export function doubtUnsent({ decisions, deliveries }: Plan, table: RecordTable): void {
  const keys: string[] = [];
  for (let at = 0; at < table.size; at++) {
    if (decisions.get(table.ordinalAt(at)) === Decision.send) keys.push(table.keyAt(at));
    if (keys.length === KEYS_PER_WRITE) deliveries.markInDoubt(keys.splice(0));
  }
  deliveries.markInDoubt(keys);
}
