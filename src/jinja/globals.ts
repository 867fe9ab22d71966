import { hash } from 'node:crypto';
import { entriesFrom } from '../python/methods.js';
import { loads, str } from '../python/printing.js';
import {
  type Builtin,
  Callable,
  Dict,
  Instance,
  intArgument,
  invoke,
  Namespace,
  PythonError,
  REST,
  table,
  textArgument,
  typeError,
  type Value,
} from '../python/values.js';
import { safe, say } from '../text/message.js';

const LONGEST_RANGE = 1_000_000;

function range(bounds: number[]): number[] {
  const [start = 0, stop = 0, step = 1] = bounds.length === 1 ? [0, ...bounds] : bounds;
  const length = Math.max(0, Math.ceil((stop - start) / step));
  if (!(length <= LONGEST_RANGE))
    throw new PythonError(say`a range may have ${safe(LONGEST_RANGE)} items at most`);
  return Array.from({ length }, (_, index) => start + index * step);
}

function joiner(separator: Value): Callable {
  let calls = 0;
  return new Callable(() => (calls++ === 0 ? '' : separator));
}

class Cycler extends Instance {
  readonly type = 'cycler';
  private position = 0;

  constructor(private readonly items: (Value | undefined)[]) {
    super();
  }

  attribute(name: string): Value | undefined {
    if (name === 'current') return this.items[this.position % this.items.length];
    if (name === 'next')
      return new Callable(() => this.items[this.position++ % this.items.length] ?? null);
    if (name !== 'reset') return undefined;
    return new Callable(() => {
      this.position = 0;
      return null;
    });
  }
}

const fn = (...builtin: Builtin<null>) =>
  new Callable((positional, keywords) => invoke(builtin, null, positional, keywords));

/**
 * The functions that every template can call, unless a column has the same name. `md5` and
 * `fromjson` come from earthmover.
 */
export const GLOBALS = table<Value>({
  range: fn(['start', 'stop', 'step'], (_, bounds) => range(bounds.map(intArgument))),
  dict: fn([REST], (_, [source], keywords) => new Dict(entriesFrom(source, keywords))),
  namespace: fn(
    [REST],
    (_, [source], keywords) =>
      new Namespace(
        new Map(entriesFrom(source, keywords).map(([key, value]) => [str(key), value])),
      ),
  ),
  joiner: fn(['sep'], (_, [separator = ', ']) => joiner(separator)),
  cycler: fn([REST], (_, items) => new Cycler(items)),
  md5: fn(['text'], (_, [text]) => hash('md5', textArgument(text))),
  fromjson: fn(['text'], (_, [text]) => loads(textArgument(text))),
});

/** The variable `loop`. */
export class Loop extends Instance {
  readonly type = 'loop';
  index = 0;

  constructor(private readonly items: Value[]) {
    super();
  }

  attribute(name: string): Value | undefined {
    const { index, items } = this;
    switch (name) {
      case 'last':
        return index === items.length - 1;
      case 'first':
        return index === 0;
      case 'index':
        return index + 1;
      case 'index0':
        return index;
      case 'length':
        return items.length;
      case 'revindex':
        return items.length - index;
      case 'revindex0':
        return items.length - index - 1;
      case 'previtem':
        return items[index - 1];
      case 'nextitem':
        return items[index + 1];
      case 'depth':
        return 1;
      case 'depth0':
        return 0;
      case 'cycle':
        return new Callable((choices) =>
          choices.length > 0
            ? (choices[index % choices.length] ?? null)
            : typeError(say`cycle needs a value`),
        );
      default:
        return undefined;
    }
  }
}
