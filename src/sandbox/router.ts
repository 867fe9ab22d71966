import { asObject, asText, type Json } from '../json/value.js';
import type { Metadata } from '../model/compile.js';
import type { ServerVersion } from '../model/server.js';
import type { Model, Resource } from '../model/types.js';
import {
  jsonAnswer,
  jsonTextAnswer,
  Refused,
  type SandboxAnswer,
  type SandboxRequest,
} from './answers.js';
import { Documents } from './documents.js';
import type { OAuth } from './oauth.js';
import type { Snapshots } from './snapshots.js';
import { dependenciesOf } from './spec.js';

const DATA = /^\/data(?:\/v3)?\/([^/]+\/[^/]+)(?:\/([^/]+))?$/;
/** A route that only the sandbox has. On a real ODS, the host takes snapshots outside the API. */
const SNAPSHOTS = '/sandbox/snapshots';

interface Parts {
  metadata: Metadata;
  model: Model;
  version: ServerVersion;
  oauth: OAuth;
  snapshots: Snapshots;
}

/** Serves discovery and metadata, and routes every other request to its handler. */
export class Router {
  private readonly resources: Map<string, Resource>;
  private readonly documents: Documents;

  constructor(private readonly parts: Parts) {
    this.documents = new Documents(parts.metadata, parts.model, parts.version);
    this.resources = new Map(
      [...parts.model.resources].map(([id, resource]) => [id.toLowerCase(), resource]),
    );
  }

  answer(request: SandboxRequest): SandboxAnswer {
    const { oauth, snapshots } = this.parts;
    const path = request.url.pathname.replace(/\/+/g, '/').replace(/\/$/, '').toLowerCase();
    const [, id = '', below] = DATA.exec(path) ?? [];
    const resource = this.resources.get(id);
    if (resource) {
      oauth.authenticate(request);
      return snapshots.viewFor(request).data.answer(request, resource, below);
    }
    if (request.method === 'POST' && path === '/oauth/token') return oauth.issue(request);
    if (request.method === 'POST' && path === '/oauth/token_info') return oauth.describe(request);
    if (request.method === 'POST' && path === SNAPSHOTS) return snapshots.take();
    if (request.method === 'DELETE' && path === SNAPSHOTS) {
      snapshots.keepOnly(0);
      return { status: 204 };
    }
    const answer = request.method === 'GET' ? this.about(path, request) : undefined;
    if (answer) return answer;
    throw new Refused(
      'notFound',
      'There is nothing at this path. The sandbox has no year or instance in its routes.',
    );
  }

  private about(path: string, request: SandboxRequest): SandboxAnswer | undefined {
    const { model, version, oauth, snapshots } = this.parts;
    const { origin, searchParams } = request.url;
    const document = this.documents.textAt(path, searchParams.get('version') === '2');
    if (document) return jsonTextAnswer(document);
    switch (path) {
      case '':
        return jsonAnswer(this.discovery(origin));
      case '/metadata':
      case '/metadata/specifications':
        return jsonAnswer(this.documents.list(origin));
      case '/metadata/data/v3/dependencies':
      case '/metadata/dependencies':
        return jsonAnswer(dependenciesOf(model));
      case '/changequeries/v1/availablechangeversions': {
        oauth.authenticate(request);
        const newest = snapshots.viewFor(request).storage.newestVersion();
        return jsonAnswer(
          version.atLeast(6)
            ? { oldestChangeVersion: 0, newestChangeVersion: newest }
            : { OldestChangeVersion: 0, NewestChangeVersion: newest },
        );
      }
      case '/changequeries/v1/snapshots':
        oauth.authenticate(request);
        return snapshots.list();
      default:
        return undefined;
    }
  }

  private discovery(origin: string): Json {
    const { version, metadata } = this.parts;
    const { isOds } = version;
    const standard = asText(asObject(asObject(metadata.resources).info).version);
    return {
      version: version.text,
      informationalVersion: `${version.text} (lightbeam sandbox)`,
      suite: isOds ? '3' : undefined,
      apiMode: version.atLeast(7) ? undefined : 'Shared Instance',
      dataModels: [{ name: 'Ed-Fi', version: standard }],
      urls: {
        dataManagementApi: `${origin}${isOds ? '/data/v3/' : '/data'}`,
        dependencies: `${origin}/metadata${isOds ? '/data/v3' : ''}/dependencies`,
        openApiMetadata: `${origin}/metadata/${isOds ? '' : 'specifications'}`,
        oauth: `${origin}/oauth/token`,
        changeQueries: version.atLeast(6) ? `${origin}/changeQueries/v1/` : undefined,
        [isOds ? 'oauthTokenIntrospection' : 'tokenInfo']: version.atLeast(7, 3)
          ? `${origin}/oauth/token_info`
          : undefined,
      },
    };
  }
}
