import { type Json, stringify } from '../json/value.js';
import type { Metadata } from '../model/compile.js';
import type { ServerVersion } from '../model/server.js';
import type { Model } from '../model/types.js';
import { capitalize } from '../text/words.js';
import { asApi8 } from './api-8/restyle.js';
import { asSwagger2 } from './swagger-2.js';

type Name = 'resources' | 'descriptors';

const odsPath = (name: Name) => `/metadata/data/v3/${name}/swagger.json`;
const api8Path = (name: Name) => `/metadata/specifications/${name}-spec.json`;
const pathsOf = (name: Name) => [
  odsPath(name),
  api8Path(name),
  `/metadata/specifications/${name}/swagger.json`,
];

const NAMES: Name[] = ['resources', 'descriptors'];

/** The OpenAPI documents as this version publishes them. Each is made when it is first asked for. */
export class Documents {
  private restyled: Metadata | undefined;
  private readonly texts = new Map<string, string>();

  constructor(
    private readonly given: Metadata,
    private readonly model: Model,
    private readonly version: ServerVersion,
  ) {}

  /** The metadata list. */
  list(origin: string): Json {
    const { isOds } = this.version;
    return (isOds ? NAMES.toSorted() : NAMES).map((name) => ({
      name: capitalize(name),
      endpointUri: origin + (isOds ? odsPath(name) : api8Path(name)),
      prefix: '',
    }));
  }

  textAt(path: string, wantsSwagger2: boolean): string | undefined {
    const name = NAMES.find((each) => pathsOf(each).includes(path));
    if (!name) return undefined;
    const isSwagger2 = wantsSwagger2 || !this.version.atLeast(7, 1);
    const variant = `${name} ${isSwagger2}`;
    const write = isSwagger2 ? asSwagger2 : stringify;
    const text = this.texts.get(variant) ?? write(this.published()[name]);
    this.texts.set(variant, text);
    return text;
  }

  private published(): Metadata {
    if (this.version.isOds) return this.given;
    this.restyled ??= asApi8(this.given, this.model);
    return this.restyled;
  }
}
