import { lastStep, plainName } from './model.js';

export const FLAG = 'x-Ed-Fi-isIdentity';

function typeOf(name) {
  if (name === 'schoolId') return { type: 'integer', format: 'int64' };
  return name.endsWith('Date') ? { type: 'string', format: 'date' } : { type: 'string' };
}

/**
 * The resources document, flagged as `ods` or as `api8` does it. `early api8` also leaves
 * studentUniqueId without a flag in the GET.
 */
export function resourcesDocument(model, style) {
  const isOds = style === 'ods';
  const schemaName = (id, suffix = '') => {
    const name = `${id.split('/')[0].replace('ed-fi', 'edFi')}_${model[id].schema}`;
    if (isOds) return name + suffix;
    return `${name}${suffix && `_${suffix}`}`.replace(/^.|_./g, (start) => start.toUpperCase());
  };
  const pointer = (...name) => ({ $ref: `#/components/schemas/${schemaName(...name)}` });
  const document = { openapi: '3.0.1', paths: {}, components: { schemas: {} } };

  for (const [id, { key, values, references = {} }] of Object.entries(model)) {
    const properties = {};
    const parameters = [];
    const addParameter = (name, isFlagged) =>
      parameters.push({ name, in: 'query', schema: typeOf(name), [FLAG]: isFlagged });
    for (const name of values.map(plainName)) {
      properties[name] = { ...typeOf(name), [FLAG]: key.includes(name) };
      addParameter(name, key.includes(name));
    }
    for (const [written, target] of Object.entries(references)) {
      const name = plainName(written);
      const isKey = key.some((path) => path.startsWith(`${name}.`));
      properties[name] = { ...pointer(target, 'Reference'), [FLAG]: !isOds && isKey };
      for (const part of model[target].key.map(lastStep)) {
        addParameter(part, isOds ? isKey : style === 'api8' || part !== 'studentUniqueId');
      }
    }
    const required = [...values, ...Object.keys(references)].filter((name) => !name.endsWith('?'));
    document.components.schemas[schemaName(id)] = { type: 'object', required, properties };
    document.components.schemas[schemaName(id, 'Reference')] = {
      type: 'object',
      properties: Object.fromEntries(key.map(lastStep).map((name) => [name, typeOf(name)])),
    };
    document.paths[`/${id}`] = {
      get: { parameters },
      post: { requestBody: { content: { 'application/json': { schema: pointer(id) } } } },
    };
  }
  return document;
}

export function dependenciesDocument(model) {
  const orderOf = (id) =>
    1 + Math.max(0, ...Object.values(model[id].references ?? {}).map(orderOf));
  return Object.keys(model).map((id) => ({ resource: `/${id}`, order: orderOf(id) }));
}
