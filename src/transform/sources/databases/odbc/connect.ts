import { safe, say } from '../../../../text/message.js';
import { CONNECT_SECONDS, closeAtEnd, type DatabaseSource } from '../database.js';
import {
  type Attribute,
  attributesOf,
  braced,
  connectionString,
  withDefaults,
} from './attributes.js';
import { findOdbc } from './load.js';
import { OTHER_PRODUCT, PRODUCTS, type Product } from './products.js';
import { OdbcError, Session } from './session.js';
import type { Target } from './target.js';

/** Connects with the settings that the product needs, after finding out which it is if need be. */
export async function connect(
  target: Target,
  source: DatabaseSource,
): Promise<{ session: Session; product: Product }> {
  const session = await openSession(target, source);
  if (target.product) return { session, product: target.product };
  const product = await identify(session);
  if (!product.settings) return { session, product };
  await session.close();
  return connect({ ...target, product }, source);
}

async function openSession(target: Target, source: DatabaseSource): Promise<Session> {
  const module = await findOdbc(source.query);
  const session = new Session();
  closeAtEnd(source.context, () => session.close());
  for (const attributes of attempts(target)) {
    try {
      await session.ask({
        action: 'connect',
        module,
        connectionString: connectionString(attributes),
        seconds: CONNECT_SECONDS,
      });
      return session;
    } catch (error) {
      if (!isDriverMissing(error)) throw error;
    }
  }
  return refuseMissingDriver(target, source);
}

/** The package cannot list the installed drivers, but asking for an absent one costs nothing. */
function attempts({ attributes, drivers, product }: Target): Attribute[][] {
  const complete = withDefaults(attributes, attributesOf(product?.settings ?? {}));
  return drivers?.map((name) => withDriver(name, complete)) ?? [complete];
}

function withDriver(name: string, attributes: Attribute[]): Attribute[] {
  const charset = attributesOf({ ClientCharset: /freetds/i.test(name) ? 'UTF-8' : '' });
  return [['Driver', braced(name)], ...withDefaults(attributes, charset)];
}

const isDriverMissing = (error: unknown) =>
  error instanceof OdbcError &&
  error.diagnostics.some(
    ({ state, message }) => state === 'IM002' || /Can't open lib/.test(message),
  );

function refuseMissingDriver({ drivers, product }: Target, { connection }: DatabaseSource): never {
  const install = say`Install ${safe((product ?? OTHER_PRODUCT).download)}`;
  if (!drivers)
    return connection.fail(
      say`the ODBC data source or driver that connection names is not there, or does not load.`,
      say`${install}. odbcinst -q -s lists the data sources, and odbcinst -q -d the drivers. In a URL, a host without a database is taken for a data source.`,
    );
  return connection.fail(
    drivers.length > 0
      ? say`no ODBC driver named ${safe(drivers.join(' or '))} could be loaded.`
      : say`connection names no ODBC driver.`,
    say`${install}, or add ?driver=NAME to connection, with a name that odbcinst -q -d lists.`,
  );
}

async function identify(session: Session): Promise<Product> {
  for (const product of new Set(PRODUCTS.values())) {
    try {
      await session.ask({ action: 'execute', sql: product.probe ?? '' });
      return product;
    } catch (error) {
      if (!(error instanceof OdbcError)) throw error;
    }
  }
  return OTHER_PRODUCT;
}
