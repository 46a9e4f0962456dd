import type { ClusterEngine } from "../../engine/engine.js";
import { inputError } from "../../errors.js";
import type { InputSettings } from "../../options/input.js";
import { redact } from "../../storage/location.js";
import { FILE_COLUMN, RECORD_COLUMN, type Reject, type Table } from "../table.js";
import { type Block, collectMalformed, countBlocks } from "./blocks.js";
import { readCsv } from "./csv.js";
import { explainReading } from "./failures.js";
import { type ClusterWorkspace, findSharedFiles, needsConverting, type SharedFile } from "./files.js";
import { readJson } from "./json.js";
import { readParquet } from "./parquet.js";
import { BLOCK, FLAW, PATH, PLACE, type Records } from "./records.js";
import { sniff } from "./sniff.js";

/** Parquet can hold far more than this in a small file. */
const MANY_ROWS = 200_000;

/** Reads files on the cluster. With `parquet`, the table is also written there. */
export async function readOnCluster(
  settings: InputSettings & { anyOrder?: boolean },
  workspace: ClusterWorkspace,
  parquet?: string,
): Promise<Table> {
  const { engine } = workspace;
  const { sql } = engine;
  const name = settings.inputs.map(redact).join(", ");
  checkSettings(settings, name);
  const files = await findSharedFiles(settings.inputs, "table", workspace);
  if (parquet) await engine.checkOutput(parquet);
  try {
    const records = await readRecords(files, settings, engine);
    const blocks = await countBlocks(records.relation, files, engine);
    if (blocks.length === 0) throw inputError(`${name}: has no rows. Check that the export or download finished.`);
    const numbered = numberedSql(records.relation, blocks, engine);
    const malformed = await collectMalformed(numbered, blocks, engine);
    if (records.columns.length === 0) throw needsConverting(name, "has records without named fields");

    const read = blocks.reduce((sum, { count }) => sum + count, 0);
    if (read > MANY_ROWS) await engine.prepareFor("large");
    if (malformed.length > (settings.maxMalformed ?? 1) * read) throw tooManyMalformed(name, malformed, read);

    const { keepPlaces, anyOrder } = settings;
    const columns = records.columns.map(
      ({ name, value }) =>
        `${keepPlaces ? `CASE WHEN ${FLAW} IS NULL THEN ${value} END` : value} AS ${sql.identifier(name)}`,
    );
    const sound = (source: string, added = ""): string =>
      `SELECT ${columns.join(", ")}${added} FROM ${source}${keepPlaces ? "" : ` WHERE ${FLAW} IS NULL`}`;
    // Spark deals files to its tasks by size. Where that is not the order given, only a sort restores it.
    const inOrder = blocks.every(
      (block, at) => at === 0 || BigInt(block.firstPlace) > BigInt(blocks[at - 1].firstPlace),
    );
    const ordered =
      inOrder || anyOrder ? sound(records.relation) : `${sound(`(${numbered})`)} ORDER BY citybike_order, ${PLACE}`;
    if (parquet) await engine.write(ordered, parquet, "parquet");
    return {
      name,
      relation: `(${ordered})`,
      traced: `(${sound(`(${numbered})`, `, citybike_name AS ${FILE_COLUMN}, citybike_number AS ${RECORD_COLUMN}`)})`,
      columns: records.columns.map(({ name, type }) => ({ name, type })),
      rowCount: keepPlaces ? read : read - malformed.length,
      malformed: keepPlaces ? [] : malformed,
      sources: async () => files.map(({ name, bytes }) => ({ location: name, bytes, sha256: null })),
    };
  } catch (error) {
    throw explainReading(error, files, name);
  }
}

function checkSettings({ encoding, decimal, headerRow, records, sheet }: InputSettings, name: string): void {
  const asked = {
    "--encoding": encoding !== undefined && encoding !== "utf-8",
    "--decimal": decimal === "comma",
    "--header-row": headerRow !== undefined && headerRow !== 1,
    "--records": records !== undefined,
    "--sheet": sheet !== undefined,
  };
  const flag = Object.entries(asked).find(([, given]) => given)?.[0];
  if (flag) throw needsConverting(name, `is a file that needs ${flag}`);
}

const tooManyMalformed = (name: string, malformed: Reject[], read: number): Error =>
  inputError(
    `${name}: ${malformed.length} of ${read} records are malformed, first record ${malformed[0].record} of ` +
      `${malformed[0].file}: ${malformed[0].reason}. Mend the file or raise --max-rejected.`,
  );

async function readRecords(files: SharedFile[], { delimiter }: InputSettings, engine: ClusterEngine): Promise<Records> {
  const endingOf = ({ location }: SharedFile): string => /(\.\w+)?(\.gz)?$/.exec(location)?.[0] ?? "";
  const examples = [...new Map(files.toReversed().map((file) => [endingOf(file), file])).values()];
  const sniffed = await sniff(files[0], engine);
  for (const other of examples.filter((file) => file !== files[0])) {
    const { format } = await sniff(other, engine);
    if (format !== sniffed.format)
      throw needsConverting(other.name, `is ${format} and ${files[0].name} is ${sniffed.format}, a mixture`);
  }
  if (sniffed.format === "Parquet") return readParquet(files, engine);
  return sniffed.format === "CSV" ? readCsv(files, sniffed.lines, delimiter, engine) : readJson(files, sniffed, engine);
}

/** The records with their file's name, their block's place in the reading order, and their number in the file. */
function numberedSql(records: string, blocks: Block[], { sql }: ClusterEngine): string {
  const rows = blocks.map(({ file, path, start, firstPlace, before }, order) => {
    const shift = BigInt(before + 1) - BigInt(firstPlace);
    return `(${sql.text(path)}, ${start}L, ${order}, ${sql.text(file.name)}, ${shift}L)`;
  });
  const table = `VALUES ${rows.join(", ")} AS blocks (${PATH}, ${BLOCK}, citybike_order, citybike_name, citybike_shift)`;
  return (
    `SELECT /*+ BROADCAST(blocks) */ *, ${PLACE} + citybike_shift AS citybike_number ` +
    `FROM ${records} JOIN ${table} USING (${PATH}, ${BLOCK})`
  );
}
