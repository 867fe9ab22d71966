import { type Kind, listOf, whole } from '../config/kinds.js';
import { SetupError } from '../errors.js';
import { tryParseJson } from '../json/parse.js';
import { isObject, type Json, stringify } from '../json/value.js';
import { readDate } from '../model/calendar.js';
import type { LedgerCriteria } from '../state/deliveries.js';
import { splitList } from '../text/words.js';
import type { Arguments } from './arguments.js';

/** Reads a flag's value as the configuration would read a setting of that kind. */
export function valueOfKind<T>(args: Arguments, name: string, kind: Kind<T>): T | undefined {
  const value = args.text(name);
  return value === undefined
    ? undefined
    : kind.read({ value, origin: 'command line' }, `--${name}`);
}

export function listValue(args: Arguments, name: string): string[] {
  return args.all(name).flatMap(splitList);
}

/** A JSON object, with each value as text. The message never repeats it, as it may hold secrets. */
export function objectValue(
  args: Arguments,
  name: string,
  spell: (value: Json) => string = stringify,
): Record<string, string> {
  const entries = args.all(name).flatMap((text) => {
    const value = text.trim() === '' ? {} : tryParseJson(text);
    if (isObject(value)) return Object.entries(value);
    throw new SetupError(`--${name} must be a JSON object.`, {
      hint: `Quote it for the shell, as in --${name} '{"name": "value"}'.`,
    });
  });
  return Object.fromEntries(
    entries.map(([key, value = null]) => [key, typeof value === 'string' ? value : spell(value)]),
  );
}

export function settingOverrides(args: Arguments): Record<string, string> {
  const words = args.all('set');
  return Object.fromEntries(
    words.flatMap((key, at) => (at % 2 === 0 ? [[key, words[at + 1] ?? '']] : [])),
  );
}

export function ledgerCriteria(args: Arguments): LedgerCriteria {
  return {
    olderThan: timeValue(args, 'older-than'),
    newerThan: timeValue(args, 'newer-than'),
    statuses: valueOfKind(args, 'resend-status-codes', listOf(whole(0, 599))),
  };
}

/** A time without a zone is local, as in Python lightbeam. */
function timeValue(args: Arguments, name: string): Date | undefined {
  const written = args.text(name)?.trim();
  if (!written) return undefined;
  const text = withSeparators(written);
  const day = /^\d{4}-\d\d-\d\d/.exec(text)?.[0];
  const time = new Date(text === day ? `${day}T00:00` : text);
  if (/\d{4}/.test(text) && !Number.isNaN(time.getTime()) && (!day || readDate(day))) return time;
  throw new SetupError(`--${name} must be a date or a time, not "${written}".`, {
    hint: 'Write it as 2025-08-25 or 2025-08-25T06:00:00.',
  });
}

const COMPACT_TIME =
  /^(\d{4})-?(\d\d)-?(\d\d)(?:[T _]?(\d\d)(\d\d)?(\d\d)?([.,]\d+)?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;

/** Spells out ISO 8601's compact form, such as Airflow's `20250101T000000+0000`. */
function withSeparators(text: string): string {
  const [, year, month, day, hour, minute = '00', second = '00', fraction = '', zone = ''] =
    COMPACT_TIME.exec(text) ?? [];
  if (!year) return text;
  const offset = zone.length === 3 ? `${zone}:00` : zone;
  const time = `T${hour}:${minute}:${second}${fraction.replace(',', '.')}${offset}`;
  return `${year}-${month}-${day}${hour ? time : ''}`;
}
