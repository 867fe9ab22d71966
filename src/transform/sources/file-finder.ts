import { existsSync, statSync } from 'node:fs';
import { safe, say } from '../../text/message.js';
import type { TransformContext } from '../engine/table.js';
import { withoutCredentials } from '../project/credentials.js';
import type { Options } from '../project/options.js';
import { typeOf } from './formats/index.js';
import { type Partition, partitionsOf, partsOf } from './parquet-folder.js';
import { joinPath, type LocalFile, type Place } from './places/place.js';
import { RemotePlace } from './places/remote.js';
import { matchesOf } from './places/wildcard.js';
import { Archives } from './zip.js';

export interface SourceFile {
  name: string;
  file: LocalFile;
  partition?: Partition | undefined;
  /** No other file belongs to the source. */
  isOnly: boolean;
}

/** Turns a path into files on this machine, one at a time: by its wildcards, folders and archives. */
export class FileFinder {
  private readonly archives: Archives;

  constructor(
    private readonly place: Place,
    private readonly options: Options,
    private readonly context: TransformContext,
  ) {
    this.archives = new Archives(options, context);
  }

  /** Whether the path alone tells the type, so that a wrong one can be refused before any is read. */
  get isOneFile(): boolean {
    const { start, pattern } = this.place;
    const isThere =
      this.place instanceof RemotePlace
        ? !start.endsWith('/')
        : existsSync(start) && statSync(start).isFile();
    return isThere && pattern.length === 0 && !this.archives.isArchive(start);
  }

  async *files(): AsyncGenerator<SourceFile> {
    const { place, options } = this;
    if (place.pattern.length === 0) {
      const file = await place.fetch(place.start);
      if (file) return yield* this.opened(place.start, file, true);
      if (this.isParquet(place.start)) return yield* this.parts(place.start);
      return await this.refuseFolder(place.start);
    }
    const matches = await matchesOf(place, options);
    const partitions = partitionsOf(matches.map(({ path }) => path.slice(place.start.length)));
    for (const [at, { path, isFolder }] of matches.entries()) {
      const isOnly = matches.length === 1;
      if (!isFolder) yield* this.opened(path, await this.listed(path), isOnly, partitions[at]);
      // With **, a folder's files are matches themselves.
      else if (this.isParquet(path) && !place.pattern.includes('**')) yield* this.parts(path);
    }
  }

  private async *opened(
    path: string,
    file: LocalFile,
    isOnly: boolean,
    partition?: Partition,
  ): AsyncGenerator<SourceFile> {
    const name = this.place.nameOf(path);
    if (!this.archives.isArchive(name))
      return yield { name, file, isOnly, partition: this.ifParquet(name, partition) };
    const members = await this.archives.membersOf(file.path, name, isOnly);
    if (members.length === 0) this.context.absentSources.add(this.options.name);
    const partitions = partitionsOf(members.map((member) => member.name));
    for (const [at, member] of members.entries())
      yield {
        name: `${name}/${member.name}`,
        file: await member.unpack(),
        partition: this.ifParquet(member.name, partitions[at]),
        isOnly: isOnly && members.length === 1,
      };
    file.release();
  }

  /** Only Parquet stores a table as a folder. */
  private isParquet(folder: string): boolean {
    return typeOf(folder.replace(/\/$/, ''), this.options) === 'parquet';
  }

  private ifParquet(name: string, partition: Partition | undefined): Partition | undefined {
    return this.isParquet(name) ? partition : undefined;
  }

  private async refuseFolder(path: string): Promise<void> {
    if ((await this.place.list(path))?.length)
      this.options.fail(
        say`${safe(this.place.nameOf(path))} is a folder.`,
        say`Name its files with a wildcard, such as *.csv. For a folder of Parquet, set type: parquet.`,
      );
  }

  private async *parts(folder: string): AsyncGenerator<SourceFile> {
    const { place, options } = this;
    for (const { path, partition } of await partsOf(folder, place, options))
      yield { name: place.nameOf(path), file: await this.listed(path), partition, isOnly: false };
  }

  private async listed(path: string): Promise<LocalFile> {
    return (
      (await this.place.fetch(path)) ??
      this.options.reject(
        undefined,
        say`${safe(this.place.nameOf(path))} is listed, but cannot be opened.`,
        say`It was moved meanwhile, is a link to nothing, or has a name that is not UTF-8.`,
      )
    );
  }

  reportAbsent(): never {
    const { place } = this;
    const name = withoutCredentials(place.nameOf(place.pattern.reduce(joinPath, place.start)));
    const unset = safe(/\$\{(\w+)\}/.exec(name)?.[1]);
    return place.reportAbsent(
      safe(name),
      unset && say`Set the parameter: -p '{"${unset}": "..."}'.`,
    );
  }
}
