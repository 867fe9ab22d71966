import { randomUUID } from 'node:crypto';
import { type Json, stringify } from '../json/value.js';
import type { ServerVersion } from '../model/server.js';

export interface SandboxRequest {
  method: string;
  url: URL;
  headers: Readonly<Record<string, string | string[] | undefined>>;
  body: string;
}

export interface SandboxAnswer {
  status: number;
  headers?: Record<string, string>;
  body?: string;
}

const JSON_TYPE = { 'Content-Type': 'application/json; charset=utf-8' };

export function jsonAnswer(body: Json, status = 200): SandboxAnswer {
  return { status, headers: JSON_TYPE, body: stringify(body) };
}

export function jsonTextAnswer(body: string, headers: Record<string, string> = {}): SandboxAnswer {
  return { status: 200, headers: { ...JSON_TYPE, ...headers }, body };
}

const KINDS = {
  invalid: [400, 'bad-request:data-validation-failed', 'Data Validation Failed'],
  unknownDescriptor: [400, 'bad-request:data-validation-failed', 'Data Validation Failed'],
  keyChange: [
    400,
    'bad-request:data-validation-failed:key-change-not-supported',
    'Key Change Not Supported',
  ],
  parameter: [400, 'bad-request:parameter-validation-failed', 'Parameter Validation Failed'],
  unauthenticated: [401, 'security:authentication', 'Authentication Failed'],
  forbidden: [403, 'security:authorization', 'Authorization Denied'],
  notFound: [404, 'not-found', 'Not Found'],
  method: [405, 'method-not-allowed', 'Method Not Allowed'],
  unresolved: [409, 'data-conflict:unresolved-reference', 'Unresolved Reference'],
  unresolvedPerson: [400, 'bad-request', 'Bad Request'],
  dependent: [409, 'data-conflict:dependent-item-exists', 'Dependent Item Exists'],
  notUnique: [409, 'data-conflict:non-unique-identity', 'Identifying Values Are Not Unique'],
  gone: [410, 'gone', 'Gone'],
  stale: [412, 'optimistic-lock-failed', 'Optimistic Lock Failed'],
  tooLarge: [413, 'bad-request', 'Content Too Large'],
  mediaType: [415, 'unsupported-media-type', 'Unsupported Media Type'],
  tooManyTokens: [429, 'security:authentication:too-many-tokens', 'Too Many Tokens'],
  broken: [500, 'system', 'System Error'],
  unavailable: [503, 'service-unavailable', 'Service Unavailable'],
} as const;

const API_8_TYPES: Partial<Record<keyof typeof KINDS, string>> = {
  unknownDescriptor: 'bad-request',
  notUnique: 'identity-conflict',
};

/** Thrown by a handler to refuse the request. */
export class Refused extends Error {
  constructor(
    private readonly kind: keyof typeof KINDS,
    detail: string,
    /** Messages by JSON path. */
    readonly byPath?: Record<string, string[]>,
  ) {
    super(detail);
  }

  /** In the shape that this version gives its errors. */
  answer(version: ServerVersion): SandboxAnswer {
    const [status, odsType, title] = KINDS[this.kind];
    const type = (!version.isOds && API_8_TYPES[this.kind]) || odsType;
    const { message: detail, byPath } = this;
    if (version.atLeast(7, 2)) {
      const problem = { type: `urn:ed-fi:api:${type}`, title, status, detail };
      return jsonAnswer(
        { ...problem, correlationId: randomUUID(), validationErrors: byPath },
        status,
      );
    }
    if (!byPath) return jsonAnswer({ message: detail }, status);
    const entries = Object.entries(byPath).map(([path, messages]) => [
      path.replace('$', 'request'),
      messages,
    ]);
    return jsonAnswer(
      { message: 'The request is invalid.', modelState: Object.fromEntries(entries) },
      status,
    );
  }
}

export function invalid(
  errors: { path?: string | undefined; message: string }[],
  kind: 'invalid' | 'unknownDescriptor' = 'invalid',
): Refused {
  const byPath: Record<string, string[]> = {};
  for (const { path = '$', message } of errors) byPath[path] = [...(byPath[path] ?? []), message];
  return new Refused(kind, "Data validation failed. See 'validationErrors' for details.", byPath);
}
