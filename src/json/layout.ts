import { isObject, type Json, type JsonObject } from './value.js';

/** Names are written into patterns and code, so only plain ones are taken. */
const PLAIN_NAME = /^(?!__proto__$)[A-Za-z_]\w{0,99}$/;
const MOST_MEMBERS = 100;

export type Member =
  | { name: string; kind: 'scalar'; hasText: boolean; hasLiterals: boolean }
  | { name: string; kind: 'object' | 'list'; layout: Layout };

/** The properties that some objects have had, in an order that fits them all where there is one. */
export class Layout {
  readonly members: Member[] = [];

  /** Returns whether the object showed anything new. What cannot be described is passed over. */
  learn(object: JsonObject): boolean {
    let hasChanged = false;
    let previous = -1;
    for (const [name, value = null] of Object.entries(object)) {
      let position = this.members.findIndex((member) => member.name === name);
      if (position < 0) {
        if (!PLAIN_NAME.test(name) || this.members.length >= MOST_MEMBERS) continue;
        position = previous + 1;
        this.members.splice(position, 0, memberFor(name, value));
        hasChanged = true;
      }
      hasChanged = learnValue(this.members[position] as Member, value) || hasChanged;
      previous = position;
    }
    return hasChanged;
  }
}

function memberFor(name: string, value: Json): Member {
  if (Array.isArray(value)) return { name, kind: 'list', layout: new Layout() };
  if (isObject(value)) return { name, kind: 'object', layout: new Layout() };
  return { name, kind: 'scalar', hasText: false, hasLiterals: false };
}

function learnValue(member: Member, value: Json): boolean {
  if (member.kind !== 'scalar') {
    const objects = (Array.isArray(value) ? value : [value]).filter(isObject);
    return objects.map((object) => member.layout.learn(object)).includes(true);
  }
  const seen = typeof value === 'string' ? 'hasText' : 'hasLiterals';
  const isNew = !member[seen];
  member[seen] = true;
  return isNew;
}
