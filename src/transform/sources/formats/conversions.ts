import { type Message, safe, say } from '../../../text/message.js';

/** A command that reads `FILE` with a function of pandas and saves it as Parquet, types and all. */
function withPandas(reader: string, settings = ''): Message {
  return say`python -c "import pandas, sys; pandas.${safe(reader)}(sys.argv[1]${safe(settings)}).to_parquet(sys.argv[2])" FILE out.parquet`;
}

const convert = (reader: string, settings?: string) =>
  say`Convert it where pandas and pyarrow are installed: ${withPandas(reader, settings)}`;

/** What to do with each kind of file that pandas reads and lightbeam does not. */
export const CONVERSIONS = {
  orc: convert('read_orc'),
  stata: convert('read_stata'),
  oldFeather: convert('read_feather'),
  pickle: say`If you trust whoever made it, convert it where pandas and pyarrow are installed: ${withPandas('read_pickle')}`,
  arrowStream: say`Convert it where pyarrow is installed: python -c "import pyarrow.parquet, sys; pyarrow.parquet.write_table(pyarrow.ipc.open_stream(sys.argv[1]).read_all(), sys.argv[2])" FILE out.parquet`,
  sasTransport: convert('read_sas', ", format='xport', encoding='latin1'"),
};
