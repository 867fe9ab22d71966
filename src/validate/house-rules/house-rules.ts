import type { Resource } from '../../model/types.js';
import { joined, safe, say } from '../../text/message.js';
import { matcher, nearestEndpointHint } from '../../workspace/endpoints.js';
import { Compiler } from './compile.js';
import { type CompiledFile, HouseCheck, type HouseWorkspace } from './house-check.js';
import { mismatchesOf, propertyOf, shapesAlong } from './model-fit.js';
import type { Requirement } from './requirements.js';
import { type RuleFile, readRuleFiles } from './rule-book.js';
import { descentTo, type Subschema } from './subschema.js';
import { conditionsOf } from './wording.js';

/** The schemas of `validate.schemas`, compiled and compared with the API's model. */
export class HouseRules {
  private readonly files: CompiledFile[];
  private readonly resources: Resource[];

  constructor(private readonly workspace: HouseWorkspace) {
    const compiler = new Compiler();
    this.resources = [...workspace.model.resources.values()];
    this.files = readRuleFiles(workspace.config).map((file) => compiled(file, compiler));
    for (const file of this.files) this.warnOfMismatches(file);
  }

  checkFor(resource: Resource): HouseCheck | undefined {
    const files = this.files.filter((file) => matcherOf(file)(resource));
    for (const file of files) this.warnOfImpossible(file, resource);
    return files.length > 0 ? new HouseCheck(this.workspace, resource, files) : undefined;
  }

  private warnOfMismatches({ entries, schema }: RuleFile): void {
    const { monitor } = this.workspace;
    for (const { pattern, origin } of entries) {
      const resources = this.resources.filter(matcher([pattern]));
      if (resources.length === 0) {
        const message = say`${safe(origin)}: ${safe(pattern)} in validate.schemas matches no endpoint of this API, so its rules are not used.`;
        monitor.warn(joined([message, safe(nearestEndpointHint(pattern, this.resources))]));
      }
      for (const mismatch of mismatchesOf(schema, resources, pattern))
        monitor.warn(say`${safe(mismatch.origin)}: ${safe(mismatch.cause)}`);
    }
  }

  /** Under a wildcard a name need only suit some endpoint, unless every record must have it. */
  private warnOfImpossible(file: RuleFile, resource: Resource): void {
    const patterns = file.entries.map(({ pattern }) => pattern);
    const others = this.resources.filter(matcher(patterns.filter((each) => each.includes('*'))));
    if (!others.includes(resource)) return;
    for (const { part, name, origin, level } of file.requirements) {
      if (name === undefined || level === 'off' || conditionsOf(part)) continue;
      const holders = ({ shape }: Resource) => shapesAlong([shape], descentTo(part));
      const has = (each: Resource) =>
        holders(each).some((held) => propertyOf(held, name).length > 0);
      if (holders(resource).length === 0 || has(resource) || !others.some(has)) continue;
      this.workspace.monitor.warn(
        say`${safe(origin)}: ${safe(name)} is required, but is not a property of ${safe(resource.name)}. Narrow the wildcard in validate.schemas.`,
      );
    }
  }
}

const matcherOf = ({ entries }: RuleFile) => matcher(entries.map(({ pattern }) => pattern));

function compiled(file: RuleFile, compiler: Compiler): CompiledFile {
  const byPart = new Map<Subschema | undefined, Requirement[]>();
  for (const requirement of file.requirements)
    byPart.set(requirement.part, [...(byPart.get(requirement.part) ?? []), requirement]);
  return {
    ...file,
    test: compiler.compile(file.schema),
    requirementsAt: (part) => byPart.get(compiler.partOf(part)) ?? [],
  };
}
