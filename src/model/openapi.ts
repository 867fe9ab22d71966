import { asList, asObject, asText, type Json, type JsonObject } from '../json/value.js';
import { isServerAdded } from './exceptions.js';

export interface Parameter {
  name: string;
  identity: boolean;
}

export interface Endpoint {
  namespace: string;
  name: string;
  body: Json | undefined;
  parameters: Parameter[];
  keyCanChange: boolean;
}

export const IDENTITY_FLAG = 'x-Ed-Fi-isIdentity';

// Endpoint names become file names, so anything that could leave a folder is no endpoint.
const COLLECTION_PATH = /^\/([a-z\d][\w-]*)\/([a-z\d][\w-]*)$/i;

/** Reads Swagger 2 and OpenAPI 3 alike. */
export class OpenApiDocument {
  private readonly root: JsonObject;

  constructor(document: Json) {
    this.root = asObject(document);
  }

  endpoints(): Endpoint[] {
    const paths = asObject(this.root.paths);
    return Object.entries(paths).flatMap(([path, operations]) => {
      const [, namespace, name] = COLLECTION_PATH.exec(path) ?? [];
      const body = this.bodyOf(asObject(operations));
      if (!namespace || !name || !body) return [];
      const put = asObject(asObject(paths[`${path}/{id}`]).put);
      const parameters = this.parametersOf(asObject(operations).get)
        .filter((parameter) => parameter.in === 'query')
        .map((parameter) => ({
          name: asText(parameter.name) ?? '',
          identity:
            (parameter[IDENTITY_FLAG] ?? asObject(parameter.schema)[IDENTITY_FLAG]) === true,
        }));
      return { namespace, name, body, parameters, keyCanChange: !!put['x-Ed-Fi-isUpdatable'] };
    });
  }

  /** Follows a `$ref`, also one wrapped in `allOf`. The name is that of what it points to. */
  resolve(node: Json | undefined): { name: string; schema: JsonObject } {
    const schema = asObject(node);
    const pointer = asText(schema.$ref ?? asObject(asList(schema.allOf)[0]).$ref);
    if (pointer === undefined) return { name: '', schema };
    const steps = pointer.split('/').slice(1);
    const target = steps.reduce((parent, step) => asObject(parent[step]), this.root);
    return { name: steps.at(-1) ?? '', schema: steps.length > 0 ? target : {} };
  }

  /** The flag stands beside a `$ref`, or beside it inside an `allOf`. */
  isFlagged(node: Json | undefined): boolean {
    const places = [node, ...asList(asObject(node).allOf)];
    return places.some((place) => asObject(place)[IDENTITY_FLAG] === true);
  }

  /** The properties of the schema by which other records refer to this one, if there is one. */
  referenceTo(schema: string): string[] | undefined {
    const { schemas } = this;
    const reference = schemas[`${schema}Reference`] ?? schemas[`${schema}_Reference`];
    const names = Object.keys(asObject(asObject(reference).properties));
    const own = names.filter((name) => !isServerAdded(name, 'reference'));
    return own.length > 0 ? own : undefined;
  }

  /**
   * Repairs the few empty `$ref`s of the published 3.3 document, by finding a schema named after
   * the property.
   */
  mend(node: Json | undefined, property: string): Json | undefined {
    if (asObject(node).$ref !== '') return node;
    const name = Object.keys(this.schemas).find((schema) => schema.endsWith(`_${property}`));
    const folder = this.root.definitions ? 'definitions' : 'components/schemas';
    return name ? { $ref: `#/${folder}/${name}` } : node;
  }

  private get schemas(): JsonObject {
    return asObject(this.root.definitions ?? asObject(this.root.components).schemas);
  }

  private parametersOf(operation: Json | undefined): JsonObject[] {
    return asList(asObject(operation).parameters).map((node) => this.resolve(node).schema);
  }

  /** The POST's body, or for a read-only endpoint an item of the GET's answer. */
  private bodyOf({ get, post }: JsonObject): Json | undefined {
    const posted =
      this.schemaIn(asObject(post).requestBody) ??
      this.parametersOf(post).find((parameter) => parameter.in === 'body')?.schema;
    return posted ?? asObject(this.schemaIn(asObject(asObject(get).responses)['200'])).items;
  }

  private schemaIn(message: Json | undefined): Json | undefined {
    const { content, schema } = this.resolve(message).schema;
    return schema ?? asObject(Object.values(asObject(content))[0]).schema;
  }
}
