// R's own `serialize(version = 2)` format, so that values reach R as data and R needs no package.
import type { RValue } from "./rConnection";

export const SYMBOL = 1;
const PAIRLIST = 2;
const CHARS = 9;
const LOGICAL = 10;
const INTEGER = 13;
const DOUBLE = 14;
export const STRING = 16;
const LIST = 19;
const RAW = 24;
const NIL = 254;
export const REFERENCE = 255;

const HAS_ATTRIBUTES = 1 << 9;
const HAS_TAG = 1 << 10;
const UTF8 = 1 << 15;
const NA_INTEGER = -(2 ** 31);
export const HEADER = Buffer.from("580a000000020004020200020300", "hex");

export function serialize(root: RValue): Buffer {
  const parts: Uint8Array[] = [HEADER];
  const integers = (...values: number[]): void => {
    const bytes = Buffer.alloc(4 * values.length);
    values.forEach((value, index) => bytes.writeInt32BE(value, 4 * index));
    parts.push(bytes);
  };
  const characters = (text: string): void => {
    const bytes = Buffer.from(text.replaceAll("\0", "\uFFFD"));
    integers(CHARS | UTF8, bytes.length);
    parts.push(bytes);
  };
  const write = (value: RValue): void => {
    if (value === null || value === undefined) return integers(NIL);
    if (typeof value === "boolean") return integers(LOGICAL, 1, Number(value));
    if (typeof value === "number") {
      const bytes = Buffer.alloc(8);
      bytes.writeDoubleBE(value);
      integers(DOUBLE, 1);
      parts.push(bytes);
    } else if (typeof value === "string") {
      integers(STRING, 1);
      characters(value);
    } else if (value instanceof Uint8Array) {
      integers(RAW, value.length);
      parts.push(value);
    } else if (Array.isArray(value)) {
      integers(LIST, value.length);
      value.forEach(write);
    } else {
      const names = Object.keys(value);
      integers(LIST | HAS_ATTRIBUTES, names.length);
      Object.values(value).forEach(write);
      integers(PAIRLIST | HAS_TAG, SYMBOL);
      characters("names");
      integers(STRING, names.length);
      names.forEach(characters);
      integers(NIL);
    }
  };
  write(root);
  return Buffer.concat(parts);
}

/** A vector of length one becomes a scalar, and NA becomes null; R sends arrays as lists. */
export function unserialize(message: Uint8Array): RValue {
  const bytes = Buffer.from(message.buffer, message.byteOffset, message.length);
  const symbols: RValue[] = [];
  let position = HEADER.length;
  const take = (length: number): Buffer => bytes.subarray(position, (position += length));
  const integer = (): number => bytes.readInt32BE((position += 4) - 4);
  const vector = (element: () => RValue): RValue[] => {
    const length = integer();
    if (length > bytes.length) throw new Error("R sent a damaged message");
    return Array.from({ length }, element);
  };
  const integerOrNull = (): number | null => {
    const value = integer();
    return value === NA_INTEGER ? null : value;
  };
  const readElements = (type: number): RValue[] | Uint8Array => {
    if (type === RAW) return take(integer());
    if (type === INTEGER) return vector(integerOrNull);
    if (type === DOUBLE) return vector(() => take(8).readDoubleBE());
    if (type === STRING || type === LIST) return vector(read);
    if (type !== LOGICAL) throw new Error(`R sent a value of type ${type}`);
    return vector(integerOrNull).map((value) => (value === null ? null : value !== 0));
  };
  const read = (): RValue => {
    const flags = integer();
    const type = flags & 0xff;
    if (type === NIL) return null;
    if (type === REFERENCE) return symbols[(flags >> 8) - 1];
    if (type === SYMBOL) return symbols[symbols.push(read()) - 1];
    if (type === CHARS) {
      const length = integer();
      return length < 0 ? null : take(length).toString();
    }
    if (type === PAIRLIST) return { [String(read())]: read(), ...(read() as object | null) };
    const elements = readElements(type);
    const { names } = (flags & HAS_ATTRIBUTES ? read() : {}) as { names?: string | string[] };
    if (elements instanceof Uint8Array) return elements;
    if (type !== LIST) return elements.length === 1 ? elements[0] : elements;
    if (names === undefined) return elements;
    return Object.fromEntries([names].flat().map((name, index) => [name, elements[index]]));
  };
  return read();
}
