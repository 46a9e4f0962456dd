import { type FileHandle, open } from "node:fs/promises";
import { storageError } from "../../errors.js";
import { chunkOf, lengthOf, type NewColumn, type NewValues, schemaElementOf, withLength } from "./chunks.js";
import { decodeStruct, encode, fieldsOf, i32, i64, itemsOf, numberOf, type Struct, struct } from "./thrift.js";

const MAGIC = Buffer.from("PAR1");
const COPIED_AT_ONCE = 8 << 20;

// Field ids in Parquet's own parquet.thrift.
const FILE = { schema: 2, rowGroups: 4, columnOrders: 7 };
const CHILD_COUNT = 5;
const GROUP = { columns: 1, bytes: 2, rows: 3, offset: 5, storedBytes: 6 };
const CHUNK = { offset: 2, described: 3, pageIndexes: [4, 5, 6, 7] };
const DESCRIBED = { storedBytes: 7, pageOffsets: [9, 10, 11], bloomFilter: [14, 15] };

/**
 * The bytes of a Parquet file with columns added. Its own columns are copied as they are stored, which is several
 * times quicker than decoding and compressing them again. `next` gives the new columns' values for so many more rows,
 * and may reuse its arrays. A piece is good until the second after it is asked for.
 */
export async function* withColumns(
  path: string,
  columns: NewColumn[],
  next: (rows: number) => NewValues[],
): AsyncGenerator<Uint8Array> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const footerBytes = (await readAt(file, size - 8, Buffer.alloc(4))).readUInt32LE();
    const footer = decodeStruct(await readAt(file, size - 8 - footerBytes, Buffer.alloc(footerBytes)));
    const buffers = [0, 1].map(() => Buffer.allocUnsafe(Math.min(size, COPIED_AT_ONCE)));
    let offset = MAGIC.length;
    yield MAGIC;
    for (const group of itemsOf(fieldsOf(footer).get(FILE.rowGroups)).map(fieldsOf)) {
      const chunks = itemsOf(group.get(GROUP.columns));
      const groupOffset = offset;
      const { start, end } = moveChunks(chunks.map(fieldsOf), offset);
      for (let at = start, turn = 0; at < end; at += COPIED_AT_ONCE, turn ^= 1) {
        yield readAt(file, at, buffers[turn].subarray(0, end - at));
      }
      offset += end - start;
      for (const [at, values] of next(numberOf(group.get(GROUP.rows))).entries()) {
        const { pieces, entry } = chunkOf(columns[at], values, offset);
        chunks.push(entry);
        group.set(GROUP.bytes, i64(numberOf(group.get(GROUP.bytes)) + lengthOf(pieces)));
        offset += lengthOf(pieces);
        yield* pieces;
      }
      group.set(GROUP.offset, i64(groupOffset)).set(GROUP.storedBytes, i64(offset - groupOffset));
    }
    extendSchema(fieldsOf(footer), columns);
    yield Buffer.concat([...withLength(encode(footer)).reverse(), MAGIC]);
  } finally {
    await file.close();
  }
}

async function readAt(file: FileHandle, position: number, into: Buffer): Promise<Buffer> {
  const { bytesRead } = await file.read(into, 0, into.length, position);
  if (bytesRead < into.length) throw storageError("The converted input shrank while it was being read. Run again.");
  return into;
}

/** Points a row group's chunks at their copy at `offset`, and gives the span to copy. What lies outside it is dropped. */
function moveChunks(chunks: Struct[], offset: number): { start: number; end: number } {
  const described = chunks.map((chunk) => fieldsOf(chunk.get(CHUNK.described)));
  const pagesOf = (column: Struct): number[] => DESCRIBED.pageOffsets.filter((id) => numberOf(column.get(id)) > 0);
  const starts = described.map((column) => Math.min(...pagesOf(column).map((id) => numberOf(column.get(id)))));
  const ends = described.map((column, at) => starts[at] + numberOf(column.get(DESCRIBED.storedBytes)));
  const [start, end] = [starts.reduce((a, b) => Math.min(a, b)), ends.reduce((a, b) => Math.max(a, b))];
  for (const column of described) {
    for (const id of pagesOf(column)) column.set(id, i64(numberOf(column.get(id)) - start + offset));
    for (const id of DESCRIBED.bloomFilter) column.delete(id);
  }
  for (const chunk of chunks) {
    chunk.set(CHUNK.offset, i64(0));
    for (const id of CHUNK.pageIndexes) chunk.delete(id);
  }
  return { start, end };
}

function extendSchema(footer: Struct, columns: NewColumn[]): void {
  const schema = itemsOf(footer.get(FILE.schema));
  const root = fieldsOf(schema[0]);
  root.set(CHILD_COUNT, i32(numberOf(root.get(CHILD_COUNT)) + columns.length));
  schema.push(...columns.map(schemaElementOf));
  // Where a file states its columns' sort orders, it must state one for each.
  itemsOf(footer.get(FILE.columnOrders)).push(...columns.map(() => struct({ 1: struct({}) })));
}
