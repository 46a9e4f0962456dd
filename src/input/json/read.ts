import { duckdbSql as sql } from "../../engine/dialect.js";
import { type InputFile, rewritten } from "../decode.js";
import { literalPath } from "../literal.js";
import { emptyPart, Malformed, type Part, type Reading } from "../part.js";
import { FILE_COLUMN, RECORD_COLUMN } from "../table.js";
import { findRecords, isGeoJson } from "./envelope.js";
import { type Layout, layoutOf } from "./records.js";
import { rewriteJson } from "./rewrite.js";
import { BadSyntax, JsonScanner } from "./scanner.js";
import { typeOf } from "./shape.js";
import { type Survey, surveyJson } from "./survey.js";

/** Reads a JSON file of any layout. Where the engine can take the file as it is, nothing is copied. */
export async function readJson(file: InputFile, head: string, reading: Reading): Promise<Part> {
  const { settings, workspace, foresee } = reading;
  const { signal, log } = workspace;
  const layout = layoutOf(head);
  const path = await literalPath(file.path, workspace);
  const onHead = (survey: Survey): void => {
    if (settings.records === undefined && isDirect(survey)) foresee?.(queryOf(path, layout, survey));
  };
  const isThorough = reading.isThorough ?? false;
  const survey = await scanning(file, (scanner) => surveyJson(scanner, layout, { signal, isThorough, onHead }));
  const place = findRecords(survey.shape, layout, settings.records, file.name);
  if (place.path.length === 0 && isDirect(survey)) return partOf(file.name, path, layout, survey);

  if (place.path.length > 0) log.info({ records: place.name }, `${file.name}: taking the records in ${place.name}.`);
  const malformed = new Malformed(file.name);
  const lines = await scanning(file, (scanner) =>
    rewritten(file, rewriteJson(scanner, { layout, place, malformed }, reading), workspace),
  );
  const records = await scanning(lines, (scanner) => surveyJson(scanner, "lines", { signal, isThorough }));
  return { ...partOf(file.name, lines.path, "lines", records), malformed: malformed.rejects };
}

async function scanning<T>(file: InputFile, scan: (scanner: JsonScanner) => Promise<T>): Promise<T> {
  const scanner = new JsonScanner(file);
  try {
    return await scan(scanner);
  } catch (error) {
    throw error instanceof BadSyntax ? scanner.refusal(error) : error;
  } finally {
    scanner.close();
  }
}

function isDirect({ shape, isRegular }: Survey): boolean {
  const isReserved = [...shape.fields.keys()].some((name) => [FILE_COLUMN, RECORD_COLUMN].includes(name.toLowerCase()));
  return isRegular && shape.hasPlainKeys && !isReserved && !isGeoJson(shape);
}

function partOf(name: string, path: string, layout: Layout, survey: Survey): Part {
  const { fields, objects } = survey.shape;
  if (fields.size === 0) return emptyPart(name);
  const blank = [...fields].filter(([, { kinds }]) => kinds === 0).map(([key]) => key);
  return { name, query: queryOf(path, layout, survey), rowCount: objects, blank, malformed: [] };
}

/** DuckDB's own default, which is above any record that a survey passes over without measuring. */
const USUAL_OBJECT_BYTES = 16 << 20;

function queryOf(path: string, layout: Layout, { shape, largest }: Survey): string {
  const columns = [...shape.fields].map(([name, field]) => `${sql.identifier(name)}: ${sql.text(typeOf(field))}`);
  return `SELECT * FROM read_json(${sql.text(path)}, format = '${layout === "list" ? "array" : "newline_delimited"}',
    records = true, compression = 'uncompressed', hive_partitioning = false, columns = {${columns.join(", ")}},
    maximum_object_size = ${Math.max(USUAL_OBJECT_BYTES, largest + (1 << 20))})`;
}
