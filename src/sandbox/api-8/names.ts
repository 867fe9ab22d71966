import { SCHOOL_YEARS } from '../../model/exceptions.js';
import { referredSchema } from '../../model/shapes.js';
import type { ObjectShape, Resource, Shape } from '../../model/types.js';
import { capitalize } from '../../text/words.js';

export const SCHOOL_YEAR_REFERENCE = 'EdFi_SchoolYearTypeReference';

/** API 8's name for each schema that these resources use, by the name that the ODS gives it. */
export class SchemaNames {
  private readonly names = new Map<string, string>();
  private readonly taken = new Set<string>();
  /** The nouns of the types that are referred to but have no endpoint. */
  private readonly abstractNouns: string[];

  constructor(resources: Resource[]) {
    for (const resource of resources) {
      const { id, shape } = resource;
      this.add(shape.name, id === SCHOOL_YEARS ? 'EdFi_SchoolYear' : typeName(shape.name));
      this.taken.add(referenceName(resource));
    }
    const references = new Set(
      resources.flatMap((resource) => resource.references.map(({ shape }) => shape)),
    );
    this.abstractNouns = [...references]
      .map(referredSchema)
      .filter((schema) => !this.names.has(schema))
      .map((schema) => partsOf(schema).noun);
    for (const reference of references) {
      const schema = referredSchema(reference);
      const target = resources.find(({ shape }) => shape.name === schema);
      this.add(reference.name, target ? referenceName(target) : `${typeName(schema)}_Reference`);
    }
    for (const { shape } of resources) this.addParts(shape, partsOf(shape.name).noun);
  }

  of(name: string): string {
    return this.names.get(name) ?? name;
  }

  private add(old: string, name: string): void {
    if (old === '' || this.names.has(old)) return;
    this.names.set(old, name);
    this.taken.add(name);
  }

  private addParts(parent: ObjectShape, owner: string): void {
    for (const { name, shape } of parent.properties.values()) {
      const part = objectIn(shape);
      if (!part || part.isReference) continue;
      if (name === '_ext') this.addExtensions(part, this.of(parent.name));
      else if (!this.names.has(part.name)) this.add(part.name, this.partName(part.name, owner));
      this.addParts(part, owner);
    }
  }

  /** `_ext` leads to `EdFi_SchoolExtension`, and its `tpdm` to `tpdm_EdFi_SchoolExtension`. */
  private addExtensions(extensions: ObjectShape, extended: string): void {
    this.add(extensions.name, `${extended}Extension`);
    for (const { name: project, shape } of extensions.properties.values()) {
      if (shape.kind === 'object')
        this.add(shape.name, `${project.toLowerCase()}_${extended}Extension`);
    }
  }

  /** A part is named after the type that declares it, which is the abstract one if it is inherited. */
  private partName(old: string, resourceNoun: string): string {
    const { project, noun } = partsOf(old);
    const owner = [resourceNoun, ...this.abstractNouns].find((each) => noun.startsWith(each));
    const prefix = `${project}_${owner ?? resourceNoun}_`;
    const own = noun.slice(owner?.length ?? 0);
    return own === '' || this.taken.has(prefix + own) ? prefix + noun : prefix + own;
  }
}

export function referenceName({ id, shape }: Resource): string {
  return id === SCHOOL_YEARS ? SCHOOL_YEAR_REFERENCE : `${typeName(shape.name)}_Reference`;
}

/** The object that a property holds, alone or as the item of a list. */
export function objectIn(shape: Shape): ObjectShape | undefined {
  if (shape.kind === 'list') return objectIn(shape.item);
  return shape.kind === 'object' ? shape : undefined;
}

function typeName(old: string): string {
  const { project, noun } = partsOf(old);
  return `${project}_${noun}`;
}

function partsOf(old: string): { project: string; noun: string } {
  const bar = old.indexOf('_');
  return {
    project: bar < 0 ? 'EdFi' : pascalCase(old.slice(0, bar)),
    noun: pascalCase(old.slice(bar + 1)),
  };
}

/** An acronym becomes a word: `studentCTEProgram` gives `StudentCteProgram`. */
function pascalCase(name: string): string {
  return capitalize(name).replace(/(?<=[A-Z])[A-Z](?![a-z])/g, (letter) => letter.toLowerCase());
}
