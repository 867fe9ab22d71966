import { findConfigFile } from '../../config/read.js';
import type { Config } from '../../config/settings.js';
import { SetupError } from '../../errors.js';
import { isBuiltInRule } from '../../findings/rules.js';
import { LongNumber } from '../../json/value.js';
import { explain } from '../../operations/explain.js';
import type { Arguments } from '../arguments.js';
import { commonOptions, configure } from '../configure.js';
import { EXIT } from '../exit.js';
import { explanationText } from '../explanation-text.js';
import type { Terminal } from '../terminal.js';

export async function execute(args: Arguments, terminal: Terminal): Promise<number> {
  const [name, extra] = args.operands;
  if (!name || extra !== undefined) {
    throw new SetupError('explain takes one name: an endpoint, a descriptor or a rule.', {
      hint: 'Write lightbeam explain students, or sexDescriptors, or missing-reference.',
    });
  }
  const explanation = await explain(configFor(name, args, terminal), name, {
    ...commonOptions(args, terminal),
    offline: args.text('offline'),
  });
  terminal.print(
    args.has('json')
      ? `${JSON.stringify({ version: 1, ...explanation }, withNulls, 2)}\n`
      : explanationText(explanation, terminal.style),
  );
  return EXIT.ok;
}

/** Every property is there, so that a script need not test for it. */
function withNulls(_name: string, value: unknown): unknown {
  return value instanceof LongNumber ? value.text : (value ?? null);
}

/** A built-in rule is explained without a configuration, and in spite of a faulty one. */
function configFor(name: string, args: Arguments, terminal: Terminal): Config | undefined {
  if (!args.has('config-file') && !args.has('offline') && !findConfigFile()) return undefined;
  try {
    return configure(args, terminal);
  } catch (error) {
    if (!(error instanceof SetupError) || !isBuiltInRule(name.toLowerCase())) throw error;
    terminal.log('warning', error.message);
    return undefined;
  }
}
