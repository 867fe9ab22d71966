import { WordedError } from '../../errors.js';
import type { Problem } from '../../findings/finding.js';
import type { Rule } from '../../findings/rules.js';
import { type Message, say, type Wording } from '../../text/message.js';
import { shorten } from '../../text/words.js';

/** A value that cannot go where a mapping puts it. It fails its row, and not the run. */
export class MappingValueError extends WordedError {
  constructor(
    private readonly rule: Rule,
    /** Completes a sentence about the value, such as `is not a whole number`. */
    private readonly fault: Message,
    private readonly value: string,
    private readonly hint: Wording | undefined,
  ) {
    super(fault);
  }

  at(path: string): Problem {
    const { rule, fault, hint } = this;
    const value = JSON.stringify(shorten(this.value, 60));
    return {
      rule,
      severity: 'error',
      summary: say`The value ${fault}`,
      message: `${value} ${fault}`,
      path,
      value,
      hint,
    };
  }
}
