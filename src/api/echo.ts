import { withoutBackslashes, withoutEntities, withoutPercents } from '../text/escapes.js';
import { replaceSpans, type Span } from '../text/words.js';
import { SentRecord } from './sent-record.js';
import type { HttpRequest } from './transport.js';

const LONGEST_TEXT = 100_000;
const SHORTEST_SECRET = 4;
/** Decodes three times over, because a gateway may escape what a server has escaped already. */
const DECODERS = [1, 2, 3].flatMap(() => [withoutEntities, withoutBackslashes, withoutPercents]);

/**
 * Removes echoes of the request from a server's message, so that no record or secret reaches a log.
 */
export class EchoFilter {
  private readonly record: SentRecord;
  private readonly secrets: string[];

  constructor(request: HttpRequest | undefined) {
    this.record = new SentRecord(request?.body);
    // One secret may be part of another, so the longest goes first.
    this.secrets = [...secretsIn(request?.headers.authorization ?? ''), ...(request?.secrets ?? [])]
      .filter(({ length }) => length >= SHORTEST_SECRET)
      .sort((a, b) => b.length - a.length);
  }

  cut(text: string): string {
    const plain = this.withoutSecrets(text.slice(0, LONGEST_TEXT));
    let decoded = plain;
    let hasSecret = false;
    for (const decode of DECODERS) {
      const next = decode(decoded);
      decoded = this.withoutSecrets(next);
      hasSecret ||= decoded !== next;
    }
    const rest = withoutRecordLike(this.record.cutFrom(withoutObjects(decoded)));
    // Decoding would misquote an offending value such as `A%20B`, so it is kept only for an echo.
    return hasSecret || rest !== decoded ? rest : plain;
  }

  /** Whether these texts together hold nothing but the record that was sent. */
  isOnlyEcho(texts: string[]): boolean {
    return texts.length > 1 && !/[\p{L}\p{N}]/u.test(this.record.cutFrom(texts.join(' ')));
  }

  withoutSecrets(text: string): string {
    return this.secrets
      .reduce((rest, secret) => rest.replaceAll(secret, '…'), text)
      .replace(/\b(Bearer|Basic) [\w.~+/=-]{16,}/g, '$1 …')
      .replace(/\b((?:access_token|refresh_token|client_secret)=)[^\s&]+/g, '$1…');
  }
}

/** The token, or the credentials as they were sent and the secret within them. */
function secretsIn(authorization: string): string[] {
  const [scheme, sent = ''] = authorization.split(' ');
  const credentials = scheme === 'Basic' ? Buffer.from(sent, 'base64').toString() : '';
  const secret = credentials.slice(credentials.indexOf(':') + 1);
  return [sent, secret, secret.replaceAll(' ', '+')];
}

/**
 * Cuts every JSON object, since one may be a record other than the one sent, such as a conflicting
 * one.
 */
function withoutObjects(text: string): string {
  const opened: number[] = [];
  const spans: Span[] = [];
  for (const { 0: brace, index } of text.matchAll(/[{}]/g)) {
    if (brace === '{') opened.push(index);
    const start = brace === '}' ? opened.pop() : undefined;
    if (start === undefined || !/^\{[\s+]*["']/.test(text.slice(start, start + 200))) continue;
    while ((spans.at(-1)?.start ?? -1) > start) spans.pop();
    spans.push({ start, end: index + 1 });
  }
  return replaceSpans(text, spans, '{…}');
}

/** Cuts whatever looks like a record: truncated JSON, form data, or JSON in Base64. */
function withoutRecordLike(text: string): string {
  return text
    .replace(/\{\s*["']\w+["']\s*:.*/s, '{…}')
    .replace(/\b(?:\w{1,99}=[^\s&]{0,999}&){3,}\w+=\S*/g, '…')
    .replace(/\beyJ[\w+/=.-]{20,}/g, '…');
}
