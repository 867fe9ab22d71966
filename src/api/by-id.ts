import { tryParseJson } from '../json/parse.js';
import { asObject, asText } from '../json/value.js';
import type { Resource } from '../model/types.js';
import { say } from '../text/message.js';
import { plainId } from './changes.js';
import type { Outcome } from './http.js';
import type { Pager } from './pager.js';
import { isPage } from './receipts.js';
import { ReadFailure, type Row, rowFrom } from './rows.js';

const ROWS_PER_PROBE = 25;

/**
 * Reads one resource's rows by server id. Throws `ReadFailure` if the API gives no clear answer.
 */
export class RowsById {
  private allIds: Promise<Set<string>> | undefined;

  constructor(
    private readonly pager: Pager,
    private readonly resource: Resource,
  ) {}

  /** A person without an association is `hidden`. Their key cannot change, so the id still holds. */
  async read(id: string): Promise<Row | 'gone' | 'hidden'> {
    const { resource } = this;
    const outcome = await this.pager.client.getById(resource, id);
    if (outcome.status === 404) return (await this.despite404(id, outcome)) ?? 'gone';
    const mayBeHidden = resource.isPerson && !resource.keyCanChange;
    if (outcome.status === 403 && mayBeHidden && !isPage(outcome)) return 'hidden';
    if (outcome.status !== 200) throw new ReadFailure(outcome);
    if (!isSameId(asText(asObject(tryParseJson(outcome.body)).id), id)) {
      throw ReadFailure.because(say`The reply is not the record that was asked for.`);
    }
    return { ...rowFrom(outcome.body), id };
  }

  /**
   * Checks a 404, which a proxy can send as well as the API. Gives the row if it is there after all,
   * and nothing once the collection has answered without it.
   */
  async despite404(id: string, reply: Outcome): Promise<Row | undefined> {
    const { pager, resource } = this;
    const query = resource.parameters.includes('id') ? { id } : undefined;
    const rows = await pager.page({ resource, query }, 0, ROWS_PER_PROBE);
    const row = rows.find((each) => isSameId(each.id, id));
    if (row) return rowFrom(row.text);
    // A web page may be a gateway's 404, or IIS's in place of the API's, so it needs more proof.
    if (isPage(reply) && (await this.ids()).has(plainId(id))) throw new ReadFailure(reply);
    if (isPage(reply) && resource.isPerson) throw new ReadFailure(reply);
    return undefined;
  }

  private ids(): Promise<Set<string>> {
    this.allIds ??= this.readIds();
    return this.allIds;
  }

  private async readIds(): Promise<Set<string>> {
    const ids = new Set<string>();
    const isSteady = await this.pager.all({ resource: this.resource }, (rows) => {
      for (const { id = '' } of rows) ids.add(plainId(id));
    });
    if (!isSteady) throw ReadFailure.because(say`The records changed while they were read.`);
    return ids;
  }
}

function isSameId(found: string | undefined, wanted: string): boolean {
  return found !== undefined && plainId(found) === plainId(wanted);
}
