import type { Problem } from '../../findings/finding.js';
import type { Severity } from '../../findings/rules.js';
import { isAbsent, type Json, type JsonObject } from '../../json/value.js';
import { defaultFor } from '../../model/defaults.js';
import { isServerAdded } from '../../model/exceptions.js';
import type { ServerVersion } from '../../model/server.js';
import { propertyIgnoringCase } from '../../model/shapes.js';
import type { ObjectShape, Property } from '../../model/types.js';
import { safe, say } from '../../text/message.js';
import { nearest } from '../../text/nearest.js';
import { shorten } from '../../text/words.js';
import { errorIf, type Fault, fault, problemAt } from '../problems.js';

/**
 * Unknown property names may be data, and so unlimited in number. Past this many, they are grouped
 * as one cause and get no suggestion.
 */
const MOST_NAMES_REPORTED = 1000;
const ZERO_ID = /^0{8}(-?0{4}){3}-?0{12}$/;

/** Judges which properties an object has: the ones that it should not, and the ones that it lacks. */
export class PropertyCheck {
  private readonly suggestions = new Map<string, string | undefined>();

  constructor(
    private readonly shape: ObjectShape,
    private readonly place: 'root' | 'reference' | 'other',
    private readonly version: ServerVersion,
  ) {}

  problemsOf(object: JsonObject, path: string, isOptional: boolean): Problem[] {
    const { shape } = this;
    const problems: Problem[] = [];
    const missing = new Map<string, Property>();
    for (const property of shape.properties.values()) {
      if (property.required && isAbsent(object[property.name]))
        missing.set(property.name, property);
    }

    for (const name of Object.keys(object)) {
      if (shape.properties.has(name)) continue;
      const at = `${path}.${shorten(name, 80)}`;
      if (this.place === 'root' && name.toLowerCase() === 'id') {
        if (this.isRefusedId(object[name])) problems.push(problemAt(at, ID_IN_BODY, object[name]));
      } else if (!isServerAdded(name, this.place)) {
        problems.push(this.unknownProperty(name, object, path, missing, isOptional));
      }
    }

    if (missing.size > 0 && shape.isReference)
      return [...problems, this.partial(missing, path, isOptional)];
    for (const property of missing.values()) {
      problems.push(
        problemAt(
          `${path}.${property.name}`,
          this.lacking(property, object[property.name], isOptional),
        ),
      );
    }
    return problems;
  }

  /** The ODS treats null and an id of zeros as no id. */
  private isRefusedId(id: Json | undefined): boolean {
    const isNone = id === null || (typeof id === 'string' && ZERO_ID.test(id));
    return !isNone || !this.version.isOds;
  }

  /** An unknown name that is a misspelling of a missing property gives one problem, not two. */
  private unknownProperty(
    name: string,
    object: JsonObject,
    path: string,
    missing: Map<string, Property>,
    isOptional: boolean,
  ): Problem {
    const shown = shorten(name, 80);
    const proper = propertyIgnoringCase(this.shape, name)?.name;
    if (proper) {
      const isNeeded = !isAbsent(object[name]) && missing.delete(proper);
      const summary = say`${safe(shown)} is in the wrong letter case, which API 8 does not read`;
      return problemAt(
        `${path}.${shown}`,
        fault(
          'property-case',
          errorIf(isNeeded && !this.version.isOds),
          summary,
          say`Write ${safe(proper)}.`,
        ),
      );
    }
    const meant = this.suggestionFor(name);
    const lacked = meant && missing.get(meant);
    if (lacked) {
      missing.delete(meant);
      const severity = this.severityOfLacking(lacked, isOptional);
      const hint = say`The record has ${shown}. Did you mean ${safe(meant)}?`;
      return problemAt(
        `${path}.${meant}`,
        fault('required', severity, say`${safe(meant)} is required but missing`, hint),
      );
    }
    const hint = meant
      ? say`Did you mean ${safe(meant)}?`
      : say`Remove it, or check that it belongs at this level.`;
    const at = this.suggestions.has(name) ? `${path}.${shown}` : path;
    const problem = problemAt(
      at,
      fault(
        'unknown-property',
        'warning',
        say`The API silently drops a property that it does not know`,
        hint,
      ),
    );
    return { ...problem, message: `${shown} is not a property here, so the API silently drops it` };
  }

  private suggestionFor(name: string): string | undefined {
    if (!this.suggestions.has(name) && this.suggestions.size < MOST_NAMES_REPORTED) {
      const names = [...this.shape.properties.keys()];
      const longer = () => names.find((known) => name.length > 3 && known.startsWith(name));
      this.suggestions.set(name, nearest(name, names) ?? longer());
    }
    return this.suggestions.get(name);
  }

  private partial(missing: Map<string, Property>, path: string, isOptional: boolean): Problem {
    const summary = say`The reference lacks ${safe([...missing.keys()].join(', '))}`;
    const hint = say`Give all of its fields${safe(isOptional ? ', or leave it out' : '')}.`;
    return problemAt(
      path,
      fault('partial-reference', this.severityOfPartial(isOptional), summary, hint),
    );
  }

  private lacking(property: Property, value: Json | undefined, isOptional: boolean): Fault {
    const summary = say`${safe(property.name)} is required but ${safe(value === null ? 'null' : 'missing')}`;
    const severity = this.severityOfLacking(property, isOptional);
    const outcome = severity === 'error' ? '' : ' This version stores false or 0.';
    return fault('required', severity, summary, say`Give it a value.${safe(outcome)}`);
  }

  private severityOfPartial(isOptional: boolean): Severity {
    return errorIf(!isOptional || this.version.atLeast(7, 1));
  }

  private severityOfLacking(property: Property, isOptional: boolean): Severity {
    if (this.shape.isReference) return this.severityOfPartial(isOptional);
    return errorIf(defaultFor(property, this.version) === undefined);
  }
}

const ID_IN_BODY = fault(
  'id-in-body',
  'error',
  say`A posted record must not have an id`,
  say`Remove it. \`lightbeam fetch --portable\` writes records without one.`,
);
