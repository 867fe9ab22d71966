import type { Client } from '../api/client.js';
import {
  baseUrlOf,
  type Discovery,
  describeVersion,
  discover,
  requestRoot,
} from '../api/discovery.js';
import type { Http } from '../api/http.js';
import { downloadMetadata } from '../api/metadata.js';
import { type Config, ifSet } from '../config/settings.js';
import { InterruptedError, LightbeamError, SetupError } from '../errors.js';
import { describeLocation } from '../findings/finding.js';
import type { Model } from '../model/types.js';
import { listDataFolder, stampOf } from '../records/folder.js';
import { ensureWritable } from '../records/output-file.js';
import { ledgerFile } from '../state/ledger-format.js';
import { checkLedger } from '../state/store.js';
import { plural } from '../text/words.js';
import { houseRulesOf } from '../validate/house-rules/on-demand.js';
import { unsureKey } from '../validate/unsure-key.js';
import {
  createClient,
  openCache,
  usableModel,
  type Workspace,
  warnOfMode,
  warnOfMove,
  withHttp,
} from '../workspace/connect.js';
import { DataFolder, type EndpointData, readData } from '../workspace/data-folder.js';
import { Monitor } from '../workspace/monitor.js';
import type { ConnectOptions } from '../workspace/options.js';
import { Permissions } from './doctor/permissions.js';
import { tryToken } from './doctor/token-trial.js';

export interface DoctorCheck {
  name: string;
  outcome: 'ok' | 'warning' | 'skipped' | LightbeamError;
  detail: string;
}

type Found<T> = [detail: string, found: T];

/** Checks in turn everything that a load needs. It writes nothing to the API. */
export function doctor(
  config: Config,
  options: ConnectOptions,
  report: (check: DoctorCheck) => void,
): Promise<void> {
  return withHttp(config, options, (http) => new Doctor(config, http, report).run());
}

class Doctor {
  private warnings: string[] = [];
  private model: Promise<Model> | undefined;
  private readonly monitor = new Monitor({
    onNotice: ({ message }) => this.warnings.push(message),
  });

  constructor(
    private readonly config: Config,
    private readonly http: Http,
    private readonly report: (check: DoctorCheck) => void,
  ) {}

  async run(): Promise<void> {
    const isReachable = await this.check('Connection', true, () => this.connection());
    const discovery = await this.check('Discovery', isReachable, () => this.discovery());
    const client = await this.check('Credentials', discovery, (found) => this.credentials(found));
    const permissions = await this.check('Permissions', client, (found) => this.permissions(found));
    const model = await this.check('Metadata', discovery, async (found) => {
      const compiled = await this.modelOf(found);
      return [this.describeModel(compiled), compiled];
    });
    if (ifSet(this.config.validate, 'schemas')?.length !== 0)
      await this.check('House rules', model && discovery, (found) => this.houseRules(found));
    await this.check('State folder', true, async () => [this.state(), true]);
    await this.check('Data files', true, async () => [
      await (model ? this.data(model, permissions) : this.unmatchedData()),
      true,
    ]);
  }

  /**
   * Runs and reports one check. It is skipped if `basis`, an earlier check's result, is missing.
   */
  private async check<Basis, T>(
    name: string,
    basis: Basis | undefined,
    find: (basis: Basis) => Promise<Found<T>>,
  ): Promise<T | undefined> {
    if (basis === undefined)
      return void this.report({ name, outcome: 'skipped', detail: 'An earlier check failed.' });
    this.warnings = [];
    try {
      const [detail, found] = await find(basis);
      this.report({
        name,
        outcome: this.warnings.length > 0 ? 'warning' : 'ok',
        detail: [detail, ...this.warnings].join('\n'),
      });
      return found;
    } catch (error) {
      if (!(error instanceof LightbeamError) || error instanceof InterruptedError) throw error;
      return void this.report({
        name,
        outcome: error,
        detail: [error.message, ...this.warnings].join('\n'),
      });
    }
  }

  private async connection(): Promise<Found<true>> {
    const url = baseUrlOf(this.config.edfi_api);
    await requestRoot(this.http, url);
    const { protocol, hostname } = new URL(url);
    const isVerified = protocol === 'https:' && this.config.connection.verify_ssl;
    if (protocol === 'https:' && !isVerified)
      this.monitor.warn(
        'The certificate is not checked. Prefer connection.ca_file to verify_ssl: false.',
      );
    if (protocol === 'http:' && !/^(localhost|127\.|\[::1\])/.test(hostname))
      this.monitor.warn('Student data would travel unencrypted. Use https://.');
    const answers = `${url} answers${isVerified ? ', with a trusted certificate' : ''}`;
    return [[answers, ...this.describeRoute(url)].join('\n'), true];
  }

  /** Headers may hold keys, so only their names are shown. */
  private describeRoute(url: string): string[] {
    const proxy = this.http.proxyFor(url);
    const login = proxy?.credentials ? ', with credentials' : '';
    const names = Object.keys(this.config.connection.headers);
    return [
      ...(proxy ? [`Through the proxy ${proxy.address} (${proxy.variable}${login})`] : []),
      ...(names.length > 0 ? [`Extra headers: ${names.join(', ')}`] : []),
    ];
  }

  private async discovery(): Promise<Found<Discovery>> {
    const discovery = await discover(this.http, this.config.edfi_api);
    const { isPublished, blocked, dataStandard, mode, urls } = discovery;
    warnOfMode(discovery, this.config, this.monitor);
    warnOfMove(discovery, this.config, this.monitor);
    if (blocked) this.monitor.warn(blocked.message);
    const facts = [
      !isPublished && 'No discovery document',
      describeVersion(discovery),
      dataStandard && `Data Standard ${dataStandard}`,
      mode,
    ].filter(Boolean);
    return [`${facts.join(', ')}; data at ${urls.data}`, discovery];
  }

  private modelOf(discovery: Discovery): Promise<Model> {
    const { http, config } = this;
    this.model ??= downloadMetadata(http, discovery, config.edfi_api).then((metadata) =>
      usableModel(metadata, config),
    );
    return this.model;
  }

  private async credentials(discovery: Discovery): Promise<Found<Client>> {
    const client = createClient(
      this.http,
      discovery,
      this.config,
      openCache(this.config, discovery, this.monitor),
    );
    await client.signIn();
    const warning = await tryToken(this.http, client, () => this.modelOf(discovery));
    if (warning) this.monitor.warn(warning);
    return ['The API accepts them', client];
  }

  private async permissions(client: Client): Promise<Found<Permissions | undefined>> {
    const permissions = await Permissions.of(client);
    if ((permissions?.profiles.length ?? 0) > 1 && !ifSet(this.config.edfi_api, 'profile')) {
      this.monitor.warn('With several profiles assigned, edfi_api.profile must name one.');
    }
    return [permissions?.describe() ?? 'This API does not tell', permissions];
  }

  private describeModel({ resources }: Model): string {
    for (const { message, hint } of [...resources.values()].flatMap((r) => unsureKey(r) ?? [])) {
      this.monitor.warn(`${message}. ${hint}`);
    }
    const namespaces = new Set([...resources.values()].map(({ namespace }) => namespace));
    return `${plural(resources.size, 'endpoint')} in ${[...namespaces].join(', ')}`;
  }

  private state(): string {
    const folder = this.config.state_dir;
    if (!folder) {
      this.monitor.warn(
        'Every run will send everything, and sync cannot work. Set it to a folder that is kept.',
      );
      return 'state_dir is not set';
    }
    ensureWritable(ledgerFile(folder), { isPrivate: true });
    return `${folder} can be written${checkLedger(folder) ? ', and its ledger is sound' : ''}`;
  }

  private async houseRules(discovery: Discovery): Promise<Found<true>> {
    const { config, monitor } = this;
    const model = await this.modelOf(discovery);
    await houseRulesOf({ config, monitor, model, version: discovery.version });
    const files = new Set(config.validate.schemas.map(({ file }) => file));
    return [`${plural(files.size, 'schema')} read`, true];
  }

  private async data(model: Model, permissions: Permissions | undefined): Promise<string> {
    const workspace = { config: this.config, model, monitor: this.monitor };
    const folder = new DataFolder(workspace);
    const endpoints = folder.pick(() => true);
    for (const { file, problem } of folder.unreadFiles(() => true)) {
      this.monitor.warn(`${file}: ${problem.message}. ${problem.hint}`);
    }
    for (const { resource, files } of endpoints) {
      if (permissions && !resource.isBuiltIn && !permissions.mayCreate(resource)) {
        this.monitor.warn(
          `These credentials may not create ${resource.name}. Ask the host of the API for that right.`,
        );
      }
      for (const file of files)
        await this.checkStart({ resource, files: [file], stamp: stampOf([file]) }, workspace);
    }
    return `${plural(endpoints.flatMap(({ files }) => files).length, 'file')} for ${plural(endpoints.length, 'endpoint')} in ${this.config.data_dir}`;
  }

  /** Only the first records are read. The rest is for `validate`. */
  private async checkStart(
    data: EndpointData,
    workspace: Pick<Workspace, 'config' | 'monitor'>,
  ): Promise<void> {
    for await (const records of readData(workspace, data)) {
      const broken = records.find(({ problem }) => problem);
      if (broken?.problem)
        throw new SetupError(`${describeLocation(broken)}: ${broken.problem.message}.`, {
          hint: broken.problem.hint,
        });
      if (records.length > 0) return;
    }
  }

  private async unmatchedData(): Promise<string> {
    const { entries } = listDataFolder(this.config.data_dir, () => true);
    this.monitor.warn('Without the metadata, they cannot be matched to endpoints.');
    return `${plural(entries.flatMap(({ files }) => files).length, 'file')} in ${this.config.data_dir}`;
  }
}
