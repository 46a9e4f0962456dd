import { encode, type Item, i32, i64, list, struct, text, varint } from "./thrift.js";

// The numbers that key each struct are the field ids in Parquet's own parquet.thrift.

/** A column without nulls. Text and integer columns are given as places in their list of possible values. */
export type NewColumn =
  | { name: string; type: "double" }
  | { name: string; type: "text"; values: string[] }
  | { name: string; type: "integer"; values: number[] };

/** A Float64Array for a double column, and an Int32Array of places for the others. */
export type NewValues = Float64Array | Int32Array;

const PHYSICAL = { integer: 1, double: 5, text: 6 };
const CONVERTED = { integer: 17, text: 0 };
const ENCODINGS = { plain: 0, plainDictionary: 2, rle: 3 };
const PAGES = { data: 0, dictionary: 2 };
const OPTIONAL = 1;
const UNCOMPRESSED = 0;

export const schemaElementOf = ({ name, type }: NewColumn): Item =>
  struct({
    1: i32(PHYSICAL[type]),
    3: i32(OPTIONAL),
    4: text(name),
    6: type === "double" ? undefined : i32(CONVERTED[type]),
  });

const bytesOf = (values: NewValues): Uint8Array => new Uint8Array(values.buffer, values.byteOffset, values.byteLength);

export const withLength = (bytes: Uint8Array): Uint8Array[] => [bytesOf(Int32Array.of(bytes.length)), bytes];

export const lengthOf = (parts: Uint8Array[]): number => parts.reduce((sum, part) => sum + part.length, 0);

function page(type: number, header: Record<number, Item>, body: Uint8Array[]): Uint8Array[] {
  const size = i32(lengthOf(body));
  return [encode(struct({ 1: i32(type), 2: size, 3: size, ...header })), ...body];
}

/** Places in a dictionary of `size` values, as one bit-packed run. */
function packed(places: NewValues, size: number): Uint8Array[] {
  const width = Math.max(1, 32 - Math.clz32(size - 1));
  const groups = Math.ceil(places.length / 8);
  const words = new Int32Array(Math.ceil((groups * width) / 4) + 1);
  packInto(words, places, width);
  return [Uint8Array.of(width, ...varint(groups * 2 + 1)), bytesOf(words).subarray(0, groups * width)];
}

// A function of its own, or the compiled loop is thrown away at the first line after it.
function packInto(words: Int32Array, places: NewValues, width: number): void {
  for (let row = 0, bit = 0; row < places.length; row++, bit += width) {
    words[bit >>> 5] |= places[row] << (bit & 31);
    words[(bit >>> 5) + 1] = (places[row] >>> 1) >>> (31 - (bit & 31));
  }
}

function dictionaryOf(column: NewColumn): Uint8Array[] {
  if (column.type === "double") return [];
  const body =
    column.type === "text"
      ? column.values.flatMap((value) => withLength(Buffer.from(value)))
      : [bytesOf(Int32Array.from(column.values))];
  return page(PAGES.dictionary, { 7: struct({ 1: i32(column.values.length), 2: i32(ENCODINGS.plain) }) }, body);
}

/** One row group's part of a column, to stand at `offset`, and its entry for the footer. */
export function chunkOf(column: NewColumn, values: NewValues, offset: number): { pieces: Uint8Array[]; entry: Item } {
  const encoding = i32(column.type === "double" ? ENCODINGS.plain : ENCODINGS.plainDictionary);
  const rle = i32(ENCODINGS.rle);
  const noneIsNull = withLength(Uint8Array.of(...varint(values.length * 2), 1));
  const dictionary = dictionaryOf(column);
  const data = page(PAGES.data, { 5: struct({ 1: i32(values.length), 2: encoding, 3: rle, 4: rle }) }, [
    ...noneIsNull,
    ...(column.type === "double" ? [bytesOf(values)] : packed(values, column.values.length)),
  ]);
  // The values are the bulk of it, and are not copied.
  const pieces = [Buffer.concat([...dictionary, ...data.slice(0, -1)]), ...data.slice(-1)];
  const described = struct({
    1: i32(PHYSICAL[column.type]),
    2: list([encoding, rle]),
    3: list([text(column.name)]),
    4: i32(UNCOMPRESSED),
    5: i64(values.length),
    6: i64(lengthOf(pieces)),
    7: i64(lengthOf(pieces)),
    9: i64(offset + lengthOf(dictionary)),
    11: dictionary.length > 0 ? i64(offset) : undefined,
  });
  return { pieces, entry: struct({ 2: i64(0), 3: described }) };
}
