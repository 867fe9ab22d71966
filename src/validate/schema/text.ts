import type { Json } from '../../json/value.js';
import { wellFormed } from '../../model/meaning.js';
import { TRIMMED_BY_API_8 } from '../../model/tidy.js';
import { safe, say } from '../../text/message.js';
import { errorIf, type Fault, fault } from '../problems.js';
import type { ScalarProperty } from './scalar-property.js';

/** ASP.NET's test for text that could be HTML. */
const MARKUP = /<[a-z!/?]|&#/i;

/** Matches the unique ids of people, which some documents do not flag as keys. */
const PERSON_ID = /^(student|staff|contact|parent)UniqueId$/;

export function judgeText(property: ScalarProperty, value: Exclude<Json, null>): Fault[] {
  const { name, scalar, version } = property;
  const text = String(value);
  if (text.trim() === '' && property.required) return [blank(property)];

  const faults: Fault[] = [];
  if (typeof value !== 'string') {
    const hint = say`Put it in quotes. Without them, leading zeros are lost.`;
    faults.push(
      fault('coerced-type', errorIf(!version.isOds), say`${safe(name)} should be a string`, hint),
    );
  }
  if (text !== text.trim() && (scalar.identity || PERSON_ID.test(name))) {
    // The ODS keeps the spaces around a descriptor's code, and API 8 trims them.
    const isTaken = property.inDescriptor && name === 'codeValue';
    const summary = say`${safe(name)} is part of a key and starts or ends with a space`;
    faults.push(fault('outer-whitespace', errorIf(!isTaken), summary, say`Trim it.`));
  }
  if (MARKUP.test(text)) {
    const summary = say`${safe(name)} holds text that the ODS refuses as possible HTML`;
    const hint = say`Remove the markup, or put a space after "<" and between "&" and "#".`;
    faults.push(fault('markup', errorIf(version.isOds), summary, hint));
  }
  faults.push(...characterFaults(property, text));
  if (isTooLong(property, text)) {
    faults.push(
      fault(
        'length',
        'error',
        say`${safe(name)} is longer than ${safe(scalar.maxLength ?? 0)} characters`,
        say`Shorten it.`,
      ),
    );
  } else if (text.length < (scalar.minLength ?? 0)) {
    const summary = say`${safe(name)} is shorter than ${safe(scalar.minLength ?? 0)} characters`;
    faults.push(fault('length', errorIf(version.atLeast(7)), summary, say`Give the whole value.`));
  }
  return faults;
}

function characterFaults({ name, version }: ScalarProperty, text: string): Fault[] {
  const faults: Fault[] = [];
  if (text.includes('\0')) {
    const summary = say`${safe(name)} holds a NUL character, which an API on PostgreSQL refuses`;
    const hint = say`Remove it. It is often the padding of a fixed-width field.`;
    faults.push(fault('nul-character', 'warning', summary, hint));
  }
  if (wellFormed(text) !== text) {
    const summary = say`${safe(name)} holds half of a character, which the ODS replaces and API 8 refuses`;
    const hint = say`The text may have been cut in the middle of an emoji. Remove the rest of it.`;
    faults.push(fault('lone-surrogate', errorIf(!version.isOds), summary, hint));
  }
  return faults;
}

/** The ODS counts UTF-16 units, and API 8 whole characters. */
function isTooLong({ name, scalar, inDescriptor, version }: ScalarProperty, text: string): boolean {
  const { maxLength = text.length } = scalar;
  if (text.length <= maxLength || version.isOds) return text.length > maxLength;
  const kept = inDescriptor && TRIMMED_BY_API_8.includes(name) ? text.trim() : text;
  return kept.length > 2 * maxLength || [...kept].length > maxLength;
}

function blank({ name, scalar, version }: ScalarProperty): Fault {
  const severity = errorIf(scalar.identity || version.atLeast(7, 3));
  return fault(
    'required',
    severity,
    say`${safe(name)} is required but holds only spaces`,
    say`Give it a value.`,
  );
}
