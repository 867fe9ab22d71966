import { scratch } from './cli.js';

const FLAG = { 'x-Ed-Fi-isIdentity': true };
const to = (name) => ({ $ref: `#/components/schemas/edFi_${name}` });
const integer = { type: 'integer' };
const object = (properties, required = []) => ({ properties, required });

/** Lessons, whose references share columns at the top, in a collection and in an extension. */
export function lessonSpec() {
  const places = { roomReference: to('roomReference'), floorReference: to('floorReference') };
  const schemas = {
    edFi_roomReference: object({ floor: integer, room: integer }),
    edFi_floorReference: object({ floor: integer }),
    edFi_deskReference: object({ desk: integer, lessonId: integer }),
    edFi_lessonVisit: object(
      {
        desk: { ...integer, ...FLAG },
        ...places,
        nextFloorReference: to('floorReference'),
        deskReference: to('deskReference'),
      },
      ['desk'],
    ),
    edFi_lessonExtensions: object({ tx: to('lessonExtension') }),
    edFi_lessonExtension: object(places),
    edFi_lesson: object(
      {
        lessonId: { ...integer, ...FLAG },
        ...places,
        nextFloorReference: to('floorReference'),
        hours: { type: 'number', maximum: 999.99 },
        weight: { type: 'number' },
        visits: { type: 'array', items: to('lessonVisit') },
        _ext: to('lessonExtensions'),
      },
      ['lessonId'],
    ),
  };
  const parameters = ['lessonId', 'floor', 'room', 'nextFloor'].map((name) => ({
    name,
    in: 'query',
    ...(name === 'lessonId' && FLAG),
  }));
  const requestBody = { content: { 'application/json': { schema: to('lesson') } } };
  const paths = { '/ed-fi/lessons': { get: { parameters }, post: { requestBody } } };
  return scratch({
    'resources.json': JSON.stringify({ openapi: '3.0.0', paths, components: { schemas } }),
    'descriptors.json': JSON.stringify({ openapi: '3.0.0', paths: {} }),
  });
}
