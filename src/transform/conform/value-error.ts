import { WordedError } from '../../errors.js';
import type { Problem } from '../../findings/finding.js';
import type { Rule } from '../../findings/rules.js';
import { type Message, say, type Wording } from '../../text/message.js';
import { shorten } from '../../text/words.js';

/**
 * A value that does not fit the property it is mapped to. Its row fails, and the transform
 * continues.
 */
export class MappingValueError extends WordedError {
  constructor(
    private readonly rule: Rule,
    /** Completes a sentence about the value, such as `is not a whole number`. */
    private readonly reason: Message,
    private readonly value: string,
    private readonly hint: Wording | undefined,
  ) {
    super(reason);
  }

  at(path: string): Problem {
    const { rule, reason, hint } = this;
    const value = JSON.stringify(shorten(this.value, 60));
    return {
      rule,
      severity: 'error',
      summary: say`The value ${reason}`,
      message: `${value} ${reason}`,
      path,
      value,
      hint,
    };
  }
}
