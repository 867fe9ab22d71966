import type { Config } from '../config/settings.js';
import { ApiError, SetupError } from '../errors.js';
import type { ServerVersion } from '../model/server.js';
import { safe, say } from '../text/message.js';

interface Advertised {
  isPublished: boolean;
  mode: string | undefined;
  version: ServerVersion;
}

const PLACEHOLDER = /\{([^{}]*)\}|%7B(.*?)%7D/gi;
/** The last such segment, since an instance code before it may look like a year. */
const YEAR_SEGMENT = /\/(?:19|20)\d\d(?=\/|$)(?!.*\/(?:19|20)\d\d(?:\/|$))/;

/** Turns the URLs that an API advertises into the ones for this year and instance. */
export class Routes {
  private readonly mode: string | undefined;
  private readonly isModeRouted: boolean;

  constructor(
    readonly base: string,
    private readonly settings: Config['edfi_api'],
    { isPublished, mode, version }: Advertised,
  ) {
    // With nothing to go by, Python lightbeam assumes a year.
    this.mode = mode ?? settings.mode ?? (isPublished ? undefined : 'year_specific');
    this.isModeRouted = !isPublished || !version.atLeast(7);
  }

  /** What follows `/data/v3` before version 7: nothing, `/2025` or `/instance/2025`. */
  scope(): string {
    return this.isModeRouted && this.hasYear() ? `${this.instance()}/${this.year()}` : '';
  }

  instance(): string {
    const hasInstance = this.isModeRouted && this.mode === 'instance_year_specific';
    return hasInstance ? `/${this.instanceCode('instance')}` : '';
  }

  dataUrl(advertised: string | undefined): string {
    const usual = () => `${this.base}/data/v3${this.scope()}`;
    if (!advertised) return usual();
    const url = this.complete(advertised).replace(/\/+$/, '');
    if (url.endsWith('/data/v3') && this.scope()) return url + this.scope();
    // An API behind a proxy may advertise its inner name. That is why people override its URLs.
    const isInnerName =
      this.settings.oauth_url && new URL(url).origin !== new URL(this.base).origin;
    return isInnerName ? usual() : url;
  }

  complete(advertised: string): string {
    if (!URL.canParse(advertised, `${this.base}/`)) {
      throw new ApiError(say`The API advertises "${safe(advertised)}", which is not a URL.`, {
        hint: say`Set the URLs under edfi_api yourself.`,
      });
    }
    const url = new URL(advertised, `${this.base}/`);
    this.secure(url);
    url.pathname = this.withYear(url.pathname);
    const names = new Set<string>();
    return url.href.replace(PLACEHOLDER, (_, plain, escaped) => {
      const name: string = plain ?? escaped;
      if (/year/i.test(name)) return String(this.year());
      if (names.add(name).size > 1) throw this.unfilled(name);
      return this.instanceCode(name);
    });
  }

  /** API 8 advertises metadata under a tenant's prefix, but may serve it only without. */
  withoutPrefix(url: string): string[] {
    const { origin, pathname, search } = new URL(url);
    const segments = pathname.split('/');
    const at = segments.indexOf('metadata');
    const shorter: string[] = [];
    for (let keep = at - 1; keep >= 1; keep--) {
      shorter.push(origin + [...segments.slice(0, keep), ...segments.slice(at)].join('/') + search);
    }
    return shorter;
  }

  /** Behind a TLS proxy, an API often believes that it is served over plain HTTP. */
  private secure(url: URL): void {
    const base = new URL(this.base);
    if (base.protocol !== 'https:' || url.protocol !== 'http:') return;
    url.protocol = 'https:';
    if (url.hostname === base.hostname) url.port = base.port;
  }

  /** The advertised year is only the server's calendar year. One in base_url is the user's own. */
  private withYear(path: string): string {
    const basePath = new URL(this.base).pathname.replace(/\/$/, '');
    const start = path.startsWith(basePath) ? basePath.length : 0;
    const rest = path.slice(start);
    if (!YEAR_SEGMENT.test(rest) || this.settings.year === undefined) return path;
    return path.slice(0, start) + rest.replace(YEAR_SEGMENT, `/${this.year()}`);
  }

  private hasYear(): boolean {
    return this.mode?.endsWith('year_specific') ?? false;
  }

  private year(): number {
    return this.settings.year ?? new Date().getFullYear();
  }

  private instanceCode(placeholder: string): string {
    const code = this.settings.instance_code;
    if (code === undefined) throw this.unfilled(placeholder);
    return encodeURIComponent(code);
  }

  private unfilled(placeholder: string): SetupError {
    return new SetupError(say`The routes of this API need a value for {${safe(placeholder)}}.`, {
      hint: say`Set edfi_api.instance_code, or add the values to base_url, as in ${safe(this.base)}/tenant/2025.`,
    });
  }
}
