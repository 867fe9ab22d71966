import { randomBytes, randomInt } from 'node:crypto';
import { readKey } from '../../dist/model/key.js';
import { Path } from '../../dist/model/path.js';
import { nounOf } from '../../dist/model/shapes.js';
import { capitalize } from '../../dist/text/words.js';

/** The API's model has no place for a check, which is then skipped. */
export class NotInModel extends Error {}

const SAMPLES = {
  boolean: true,
  date: '2024-08-23',
  'date-time': '2024-08-23T08:30:00Z',
  time: '08:30:00',
};

/**
 * Makes the smallest records that fit a model, one for each resource, with all that they refer to.
 * Every key holds a random mark or a random organization id, or refers to a record that does.
 */
export class Records {
  mark = `lb${randomBytes(5).toString('hex')}`;
  /** Near the top of a 32-bit integer, where agencies rarely number their schools. */
  firstId = randomInt(2_000_000, 2_140_000) * 1000;
  idsGiven = 0;
  /** By resource, parents first. */
  entries = new Map();

  constructor(model, { namespacePrefix, schoolYear, district }) {
    this.model = model;
    this.namespace = `${namespacePrefix.replace(/\/$/, '')}/${this.mark}`;
    this.schoolYear = schoolYear;
    this.district = district;
  }

  resource(endpoint) {
    const resource = this.model.resources.get(`ed-fi/${endpoint}`);
    if (!resource) throw new NotInModel(endpoint);
    return resource;
  }

  /** The endpoint's one record, as `{ resource, record }`. */
  entry(endpoint) {
    return this.entryOf(this.resource(endpoint));
  }

  /** Another record, which differs from the endpoint's own in these properties. */
  variant(endpoint, changes) {
    const { resource, record } = this.entry(endpoint);
    return { resource, record: { ...structuredClone(record), ...changes } };
  }

  /**
   * A copy of an endpoint's record that has a value at a place such as
   * `classPeriods.meetingTimes.0.startTime`, and the means to change that value.
   */
  at(place) {
    const [endpoint, ...steps] = place.split('.');
    const resource = this.resource(endpoint);
    const properties = propertiesAlong(resource.shape, steps);
    if (!properties) throw new NotInModel(place);
    const { record } = this.variant(endpoint);
    let holder;
    let value = record;
    let path = Path.root;
    for (const [index, step] of steps.entries()) {
      holder = value;
      path = step === '0' ? path.each() : path.to(step);
      holder[step] ??= this.valueFor(resource, properties[index].shape, path);
      value = holder[step];
    }
    return { resource, record, holder, name: steps.at(-1), value, ...properties.at(-1) };
  }

  /** Puts placeholders for what differs from run to run. */
  generalize(text) {
    const ids = new RegExp(`${this.firstId / 1000}\\d{3}`, 'g');
    const inAnyCase = (word) => new RegExp(word.replace(/\W/g, '\\$&'), 'gi');
    return text
      .replace(inAnyCase(this.namespace), '{namespace}')
      .replace(inAnyCase(this.mark), '{mark}')
      .replace(ids, '9');
  }

  entryOf(resource) {
    if (!this.entries.has(resource)) {
      const record = this.valueFor(resource, resource.shape, Path.root);
      // A client reaches a school, and so its students, through the district.
      if (resource.id === 'ed-fi/schools' && this.district)
        record.localEducationAgencyReference = { localEducationAgencyId: this.district };
      this.entries.set(resource, { resource, record });
    }
    return this.entries.get(resource);
  }

  valueFor(resource, shape, path) {
    if (shape.kind === 'scalar') return this.scalarFor(resource, shape, path);
    if (shape.kind === 'list') return [this.valueFor(resource, shape.item, path.each())];
    if (shape.kind === 'open') return {};
    if (shape.isReference) return this.referenceFor(resource, path);
    const required = [...shape.properties.values()].filter((property) => property.required);
    return Object.fromEntries(
      required.map(({ name, shape: own }) => [name, this.valueFor(resource, own, path.to(name))]),
    );
  }

  referenceFor(resource, path) {
    const [target] =
      resource.references.find((each) => each.path.text === path.text)?.targets ?? [];
    if (!target) throw new NotInModel(`the target of ${resource.name}.${path.text}`);
    const key = target.resource.isBuiltIn
      ? [this.schoolYear]
      : readKey(target.resource, this.entryOf(target.resource).record);
    return Object.fromEntries(target.properties.map((name, index) => [name, key[index]]));
  }

  scalarFor(resource, scalar, path) {
    const { type, descriptor, minimum = 1, maximum = Infinity, minLength = 0, maxLength } = scalar;
    if (descriptor) {
      const { namespace, codeValue } = this.entryOf(this.model.resources.get(descriptor)).record;
      return `${namespace}#${codeValue}`;
    }
    if (path.last === 'namespace')
      return `${this.namespace}/${capitalize(nounOf(resource.shape.name))}`;
    if (type === 'string') return this.mark.padEnd(minLength, 'x').slice(0, maxLength);
    if (type === 'time' && path.last.startsWith('end')) return '09:30:00';
    const isOwnId = type === 'integer' && scalar.identity && resource.key.length === 1;
    // The odd numbers stay free, for references that lead nowhere.
    if (isOwnId) return this.firstId + 2 * this.idsGiven++;
    return SAMPLES[type] ?? Math.min(Math.max(minimum, 1), maximum);
  }
}

/** Undefined if the shape has no such place. */
function propertiesAlong(root, steps) {
  let shape = root;
  const properties = steps.map((step) => {
    const property =
      shape?.kind === 'list' ? { shape: shape.item, required: true } : shape?.properties?.get(step);
    shape = property?.shape;
    return property;
  });
  return shape && properties;
}
