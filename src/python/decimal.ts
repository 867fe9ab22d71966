import { say } from '../text/message.js';
import { int, isInt, PythonError, Scalar, type Value } from './values.js';

const power = (exponent: number) => 10n ** BigInt(exponent);
const size = (number: bigint) => (number < 0n ? -number : number);

/** Python's `Decimal`, whose value is `units / 10 ** scale`. It prints with all its digits. */
export class Decimal extends Scalar {
  readonly type = 'Decimal';

  constructor(
    readonly units: bigint,
    readonly scale: number,
  ) {
    super();
  }

  get text(): string {
    const digits = String(size(this.units)).padStart(this.scale + 1, '0');
    const point = digits.length - this.scale;
    const fraction = this.scale > 0 ? `.${digits.slice(point)}` : '';
    return (this.units < 0n ? '-' : '') + digits.slice(0, point) + fraction;
  }

  get repr(): string {
    return `Decimal('${this.text}')`;
  }

  /** Orders only decimals whose `number` is the same. */
  get sortKey(): string {
    return this.scale > 0 ? this.text.replace(/\.?0*$/, '') : this.text;
  }

  override get number(): number | bigint {
    return this.units % power(this.scale) === 0n ? this.truncated : Number(this.text);
  }

  override get isZero(): boolean {
    return this.units === 0n;
  }

  get truncated(): number | bigint {
    return int(this.units / power(this.scale));
  }

  /** A tie goes to the even digit. */
  rounded(places: number): Decimal {
    if (places >= this.scale) return new Decimal(this.units * power(places - this.scale), places);
    const units = roundedQuotient(this.units, power(this.scale - places));
    return places < 0 ? new Decimal(units * power(-places), 0) : new Decimal(units, places);
  }

  attribute(name: string): Value {
    throw new PythonError(
      say`a Decimal has no attribute ${name} here; for its text, put "| string" first`,
    );
  }
}

/** Reads digits with an optional sign and point. */
export function decimalOf(text: string): Decimal | undefined {
  const [, whole, fraction = ''] = /^(-?\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  return whole === undefined ? undefined : new Decimal(BigInt(whole + fraction), fraction.length);
}

function roundedQuotient(a: bigint, b: bigint): bigint {
  const [quotient, twiceRest] = [a / b, 2n * size(a % b)];
  const goesUp = twiceRest > size(b) || (twiceRest === size(b) && quotient % 2n !== 0n);
  return goesUp ? quotient + (a < 0n === b < 0n ? 1n : -1n) : quotient;
}

/** The significant digits of Python's default context. */
const PRECISION = 28;

function quotient(a: Decimal, b: Decimal): Decimal {
  const [top, bottom] = [a.units * power(b.scale), b.units * power(a.scale)];
  for (let scale = Math.max(0, a.scale - b.scale); ; scale++) {
    const scaled = top * power(scale);
    if (scaled % bottom === 0n || size(scaled / bottom) >= power(PRECISION - 1))
      return new Decimal(roundedQuotient(scaled, bottom), scale);
  }
}

const exact = (value: Value) =>
  value instanceof Decimal ? value : isInt(value) ? new Decimal(BigInt(value), 0) : undefined;

/** Exact arithmetic on decimals and ints. Undefined for other operands, and for `**`. */
export function decimalArithmetic(symbol: string, left: Value, right: Value): Decimal | undefined {
  const [a, b] = [exact(left), exact(right)];
  if (!a || !b) return undefined;
  if (symbol === '*') return new Decimal(a.units * b.units, a.scale + b.scale);
  const scale = Math.max(a.scale, b.scale);
  const [x, y] = [a.rounded(scale).units, b.rounded(scale).units];
  if (symbol === '+') return new Decimal(x + y, scale);
  if (symbol === '-') return new Decimal(x - y, scale);
  if (y === 0n) return undefined;
  if (symbol === '//') return new Decimal(x / y, 0);
  if (symbol === '%') return new Decimal(x % y, scale);
  return symbol === '/' ? quotient(a, b) : undefined;
}
