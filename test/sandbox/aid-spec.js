import { scratch } from '../support/cli.js';

const FLAG = { 'x-Ed-Fi-isIdentity': true };
const pointer = (name) => ({ $ref: `#/components/schemas/${name}` });
const text = { type: 'string', maxLength: 60 };
const date = { type: 'string', format: 'date' };

function collection(schema, parameters, flagged) {
  return {
    get: {
      parameters: parameters.map((name) => ({
        name,
        in: 'query',
        ...(flagged.includes(name) && FLAG),
      })),
    },
    post: { requestBody: { content: { 'application/json': { schema: pointer(schema) } } } },
  };
}

/**
 * Students and their financial aid, in API 8's style. `key` names an aid's key properties. As in
 * early API 8 documents, the GET does not flag the aid's `studentUniqueId`.
 */
export function aidDocuments(key = ['beginDate', 'studentReference']) {
  const aid = {
    beginDate: date,
    endDate: date,
    fund: text,
    studentReference: pointer('EdFi_Student_Reference'),
  };
  const schemas = {
    EdFi_Student: {
      required: ['studentUniqueId'],
      properties: { studentUniqueId: { ...text, ...FLAG } },
    },
    EdFi_Student_Reference: { properties: { studentUniqueId: text } },
    Tpdm_FinancialAid: {
      required: ['beginDate', 'studentReference', ...key],
      properties: Object.fromEntries(
        Object.entries(aid).map(([name, node]) => [
          name,
          { ...node, ...(key.includes(name) && FLAG) },
        ]),
      ),
    },
  };
  const paths = {
    '/ed-fi/students': collection('EdFi_Student', ['studentUniqueId'], ['studentUniqueId']),
    '/tpdm/financialAids': collection(
      'Tpdm_FinancialAid',
      ['beginDate', 'endDate', 'fund', 'studentUniqueId'],
      key,
    ),
  };
  return {
    'resources.json': JSON.stringify({ openapi: '3.0.0', paths, components: { schemas } }),
    'descriptors.json': JSON.stringify({ openapi: '3.0.0', paths: {} }),
  };
}

/** A folder for `--spec`. */
export const aidSpec = (key) => scratch(aidDocuments(key));
