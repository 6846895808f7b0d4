import { isUtf8 } from "node:buffer";

/** How a file's text is stored. */
export interface Encoding {
  name: "utf-8" | "utf-16le" | "utf-16be";
  hasMark: boolean;
  /** The half character that ends a damaged UTF-16 file. */
  oddByte?: number;
}

/** Half a surrogate pair. In UTF-8 text it stands for a byte that is no part of a character. */
export const unreadable = /\p{Surrogate}/gu;
const BYTE_BASE = 0xdc00;

/** Loses nothing: `encode` gives back the same bytes, whatever they are. */
export function decode(content: Uint8Array): { text: string; encoding: Encoding } {
  const bytes = Buffer.from(content);
  const start = bytes.toString("hex", 0, 3);
  if (/^(fffe|feff)/.test(start)) {
    const name = start.startsWith("ff") ? "utf-16le" : "utf-16be";
    const oddByte = bytes.length % 2 ? bytes.at(-1) : undefined;
    const units = bytes.subarray(2, bytes.length - (bytes.length % 2));
    if (name === "utf-16be") units.swap16();
    return { text: units.toString("utf16le"), encoding: { name, hasMark: true, oddByte } };
  }
  const hasMark = start === "efbbbf";
  return {
    text: decodeUtf8(bytes.subarray(hasMark ? 3 : 0)),
    encoding: { name: "utf-8", hasMark },
  };
}

export function encode(text: string, { name, hasMark, oddByte }: Encoding): Uint8Array {
  const marked = hasMark ? `\uFEFF${text}` : text;
  if (name === "utf-8") {
    const parts = marked.split(/(\p{Surrogate})/u);
    return Buffer.concat(
      parts.map((part, index) =>
        index % 2 ? Buffer.of(part.charCodeAt(0) - BYTE_BASE) : Buffer.from(part),
      ),
    );
  }
  const units = Buffer.from(marked, "utf16le");
  if (name === "utf-16be") units.swap16();
  return oddByte === undefined ? units : Buffer.concat([units, Buffer.of(oddByte)]);
}

function decodeUtf8(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  let text = "";
  for (let index = 0; index < bytes.length;) {
    const byte = bytes[index]!;
    const character = bytes.subarray(
      index,
      index + (byte < 0x80 ? 1 : byte < 0xe0 ? 2 : byte < 0xf0 ? 3 : 4),
    );
    const isValid = isUtf8(character);
    text += isValid ? character.toString() : String.fromCharCode(BYTE_BASE + byte);
    index += isValid ? character.length : 1;
  }
  return text;
}
