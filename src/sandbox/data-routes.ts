import { tryParseJson } from '../json/parse.js';
import { scanValue } from '../json/scan.js';
import { isObject, type JsonObject } from '../json/value.js';
import { withSpelling } from '../model/number-spelling.js';
import type { Resource } from '../model/types.js';
import {
  invalid,
  jsonTextAnswer,
  Refused,
  type SandboxAnswer,
  type SandboxRequest,
} from './answers.js';
import type { Reads } from './reads.js';
import type { Storage, Stored } from './storage.js';
import type { Writes } from './writes.js';

const DEEPEST_BODY = 64;

/** Maps methods and paths under one resource to reads and writes. */
export class DataRoutes {
  constructor(
    private readonly storage: Storage,
    private readonly reads: Reads,
    private readonly writes: Writes,
  ) {}

  answer(request: SandboxRequest, resource: Resource, below: string | undefined): SandboxAnswer {
    const { method, url } = request;
    if (method !== 'GET' && resource.isBuiltIn)
      throw new Refused('forbidden', `The ${resource.name} are read-only.`);
    if (below === undefined) {
      if (method === 'GET') return this.reads.list(resource, url);
      if (method === 'POST') return this.post(request, resource);
    } else if (method === 'GET' && (below === 'deletes' || below === 'partitions')) {
      return this.reads[below](resource, url);
    } else if (method === 'GET' && below === 'keychanges') {
      return this.reads.keyChanges(resource, url);
    } else if (method === 'GET' || method === 'PUT' || method === 'DELETE') {
      return this.item(request, resource, below);
    }
    throw new Refused('method', `${method} is not allowed here.`);
  }

  private post(request: SandboxRequest, resource: Resource): SandboxAnswer {
    const { origin, pathname } = request.url;
    const { stored, isNew } = this.writes.upsert(
      resource,
      bodyOf(request, resource),
      request.body,
      ifMatch(request),
    );
    const Location = `${origin}${pathname.replace(/\/$/, '')}/${stored.id}`;
    return { status: isNew ? 201 : 200, headers: { Location, ...etagOf(stored) } };
  }

  private item(request: SandboxRequest, resource: Resource, id: string): SandboxAnswer {
    const stored = this.storage.byId(resource, id);
    if (!stored) throw new Refused('notFound', 'There is no record with this id.');
    if (request.method === 'DELETE') {
      this.writes.delete(resource, stored, ifMatch(request));
      return { status: 204 };
    }
    if (request.method === 'PUT') {
      return {
        status: 204,
        headers: etagOf(
          this.writes.replace(
            resource,
            stored,
            bodyOf(request, resource),
            request.body,
            ifMatch(request),
          ),
        ),
      };
    }
    this.writes.ensureVisible(stored);
    if (String(request.headers['if-none-match']).replaceAll('"', '') === String(stored.version))
      return { status: 304 };
    return jsonTextAnswer(this.reads.render(resource, stored), etagOf(stored));
  }
}

const etagOf = ({ version }: Stored) => ({ ETag: `"${version}"` });
const ifMatch = ({ headers }: SandboxRequest) => headers['if-match']?.toString();

function bodyOf({ headers, body }: SandboxRequest, resource: Resource): JsonObject {
  if (!/^application\/(.*\+)?json/i.test(String(headers['content-type']))) {
    throw new Refused('mediaType', 'The Content-Type must be application/json.');
  }
  const value =
    scanValue(body, 0, DEEPEST_BODY).outcome === 'complete' ? tryParseJson(body) : undefined;
  if (isObject(value)) return withSpelling(resource, body, value);
  throw invalid([{ message: 'The body must be one JSON object.' }]);
}
