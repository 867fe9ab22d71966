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
/** Matches the last segment that is a year, since an instance code before it may look like one. */
const YEAR_SEGMENT = /\/(?:19|20)\d\d(?=\/|$)(?!.*\/(?:19|20)\d\d(?:\/|$))/;

/** Turns the URLs that an API advertises into the ones for this year and instance. */
export class Routes {
  private readonly mode: string | undefined;
  private readonly isModeRouted: boolean;
  private readonly dataPath: string;

  constructor(
    readonly base: string,
    private readonly settings: Config['edfi_api'],
    { isPublished, mode, version }: Advertised,
  ) {
    // With nothing to go by, Python lightbeam assumes a year.
    this.mode = mode ?? settings.mode ?? (isPublished ? undefined : 'year_specific');
    this.isModeRouted = !isPublished || !version.atLeast(7);
    this.dataPath = version.isOds ? '/data/v3' : '/data';
  }

  /** What follows `/data/v3` before version 7: nothing, `/2025` or `/instance/2025`. */
  scope(): string {
    return this.isModeRouted && this.hasYear() ? `${this.instance()}/${this.year()}` : '';
  }

  instance(): string {
    const hasInstance = this.isModeRouted && this.mode === 'instance_year_specific';
    return hasInstance ? `/${this.instanceCode('instance', 0)}` : '';
  }

  dataUrl(advertised: string | undefined): string {
    const usual = () => this.base + this.dataPath + this.scope();
    if (!advertised) return usual();
    const url = this.complete(advertised).replace(/\/+$/, '');
    if (url.endsWith('/data/v3') && this.scope()) return url + this.scope();
    // An API behind a proxy may advertise its internal host name. An `oauth_url` override together
    // with another origin is taken as a sign of that.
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
    const names: string[] = [];
    return url.href.replace(PLACEHOLDER, (_, plain, escaped) => {
      const name: string = plain ?? escaped;
      if (/year/i.test(name)) return String(this.year());
      if (!names.includes(name)) names.push(name);
      return this.instanceCode(name, names.indexOf(name));
    });
  }

  /** The URL with ever fewer segments before `/metadata`. */
  withoutPrefix(url: string): string[] {
    const { origin, pathname, search } = new URL(url);
    const segments = pathname.split('/');
    const at = segments.lastIndexOf('metadata');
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

  /**
   * Puts the configured year in an advertised path, which has only the server's calendar year. A
   * year in base_url is the user's own, and is kept.
   */
  private withYear(path: string): string {
    const own = new URL(this.base).pathname.split('/');
    const segments = path.split('/');
    const differs = segments.findIndex((segment, at) => segment !== own[at]);
    const start = differs < 0 ? path.length : segments.slice(0, differs).join('/').length;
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

  /** `north/255901` fills two placeholders, in their order. */
  private instanceCode(placeholder: string, position: number): string {
    const code = this.settings.instance_code?.split('/').filter(Boolean)[position];
    if (code === undefined) throw this.unfilled(placeholder);
    return encodeURIComponent(code);
  }

  private unfilled(placeholder: string): SetupError {
    return new SetupError(say`The routes of this API need a value for {${safe(placeholder)}}.`, {
      hint: say`Set edfi_api.instance_code, with a / between several values, or add the values to base_url, as in ${safe(this.base)}/tenant/2025.`,
    });
  }
}
