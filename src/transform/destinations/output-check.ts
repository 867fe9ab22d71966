import { isJson } from '../../json/is-json.js';
import { safe, say } from '../../text/message.js';
import { FAILED } from '../engine/flow.js';
import type { TransformContext } from '../engine/table.js';
import { howToSet } from '../engine/unset-parameters.js';
import type { Options } from '../project/options.js';

const NOT_JSON = {
  rule: 'invalid-output',
  summary: say`The template made text that is not valid JSON`,
  hint: say`Look for a quote in a value, which the filter tojson would escape, or an empty number.`,
} as const;

/** Reports what is wrong with the text that a row has become. The check is false for a row to leave out. */
export function outputCheck(destination: Options, mustBeJson: boolean, context: TransformContext) {
  const { findings, flow, project } = context;
  const placeholders = [...project.templates.unset];
  return ({ text, origin }: { text: string; origin: string }): boolean => {
    const unset = placeholders.find((each) => text.includes(each));
    const problem = unset ? unsetParameter(unset) : mustBeJson && !isJsonLines(text) && NOT_JSON;
    const hasFailed = problem && findings.ofRow(destination, origin, problem);
    if (hasFailed) flow.change(destination, FAILED, -1, true);
    else if (!/\S/.test(text)) flow.note(destination, 'for which the template wrote nothing', 1);
    return !hasFailed;
  };
}

function unsetParameter(placeholder: string) {
  return {
    rule: 'unset-parameter',
    summary: say`The output holds ${safe(placeholder)}, since that parameter is not set`,
    hint: howToSet(placeholder),
  } as const;
}

/**
 * Whether a row's output is valid: one JSON value over any number of lines, one value on each line,
 * or blank.
 */
function isJsonLines(text: string): boolean {
  return isJson(text) || text.split('\n').every((line) => line.trim() === '' || isJson(line));
}
