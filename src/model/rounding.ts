import { readNumber } from './meaning.js';

/**
 * Rounds a number as `readNumber` spells it, half away from zero as both databases do. It works on
 * the digits, since the double nearest to 1.005 lies below it.
 */
export function rounded(numeral: string, scale: number): string {
  const [whole = '', fraction = ''] = numeral.split('.');
  if (fraction.length <= scale) return numeral;
  const sign = whole.startsWith('-') ? '-' : '';
  const kept = BigInt(whole.slice(sign.length) + fraction.slice(0, scale));
  const carry = fraction.charAt(scale) >= '5' ? 1n : 0n;
  return readNumber(`${sign}${kept + carry}e-${scale}`) ?? numeral;
}
