import { asLookupFailure } from '../../api/remote-keys.js';
import { ApiError, reasonOf, SetupError } from '../../errors.js';
import type { Resource } from '../../model/types.js';
import { safe, say } from '../../text/message.js';
import type { Workspace } from '../../workspace/connect.js';
import { type EndpointExplanation, explainEndpoint } from './endpoint.js';

/** A descriptor type is an endpoint too, to which new values are sent. */
export interface DescriptorExplanation extends Omit<EndpointExplanation, 'kind'> {
  kind: 'descriptor';
  /** Each as `namespace#codeValue`. */
  values: string[];
  /** The endpoints with a property of this type. */
  usedBy: string[];
}

export async function explainDescriptor(
  workspace: Workspace,
  type: Resource,
): Promise<DescriptorExplanation> {
  const users = [...workspace.model.resources.values()].filter(({ descriptors }) =>
    descriptors.some(({ resource }) => resource === type),
  );
  return {
    ...(await explainEndpoint(workspace, type)),
    kind: 'descriptor',
    values: (await valuesOf(workspace, type)).toSorted(),
    usedBy: users.map(({ name }) => name).sort(),
  };
}

async function valuesOf({ descriptors, pager }: Workspace, type: Resource): Promise<string[]> {
  try {
    return await descriptors.fresh(type);
  } catch (error) {
    const failure = asLookupFailure(error);
    if (failure instanceof ApiError) throw failure;
    const message = say`Cannot read the values of ${safe(type.name)}. ${reasonOf(failure)}`;
    throw pager
      ? new ApiError(message, { hint: say`\`lightbeam doctor\` shows what this client may read.` })
      : new SetupError(message, { hint: say`Take a new snapshot with a client that may read it.` });
  }
}
