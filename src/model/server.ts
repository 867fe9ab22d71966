/** An API's software version. What a server accepts depends on it. */
export class ServerVersion {
  /** Assumed when an API does not say. */
  static readonly usual = new ServerVersion('7.3');

  private readonly major: number;
  private readonly minor: number;

  constructor(readonly text: string) {
    const [major = 0, minor = 0] = text.match(/\d+/g)?.map(Number) ?? [];
    this.major = major;
    this.minor = minor;
  }

  atLeast(major: number, minor = 0): boolean {
    return this.major > major || (this.major === major && this.minor >= minor);
  }

  /** Versions up to 7 are the ODS/API. API 8 is another code base, with rules of its own. */
  get isOds(): boolean {
    return this.major < 8;
  }
}
