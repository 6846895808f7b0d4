import { isUtf8 } from "node:buffer";
import {
  decodeText,
  detectEncoding,
  WINDOWS_CHARACTERS,
  type Detected,
} from "../../server/document/encoding";

/** How a file's text is stored. */
export interface Encoding {
  name: Detected["name"];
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
  const { name, hasMark } = detectEncoding(bytes);
  if (name === "windows-1252") return { text: decodeText(bytes), encoding: { name, hasMark } };
  if (name === "utf-8")
    return { text: decodeUtf8(bytes.subarray(hasMark ? 3 : 0)), encoding: { name, hasMark } };
  const oddByte = bytes.length % 2 ? bytes.at(-1) : undefined;
  const units = bytes.subarray(hasMark ? 2 : 0, bytes.length - (bytes.length % 2));
  if (name === "utf-16be") units.swap16();
  return { text: units.toString("utf16le"), encoding: { name, hasMark, oddByte } };
}

/** The first character that the encoding has no byte for. */
export function findUnwritable(text: string, { name }: Encoding): string | undefined {
  if (name !== "windows-1252") return undefined;
  return text
    .match(/[^\p{ASCII}\xa0-\xff]/gu)
    ?.find((character) => !WINDOWS_CHARACTERS.includes(character));
}

export function encode(text: string, { name, hasMark, oddByte }: Encoding): Uint8Array {
  const marked = hasMark ? `\uFEFF${text}` : text;
  if (name === "windows-1252") {
    const toByte = (character: string): string =>
      String.fromCharCode(0x80 + WINDOWS_CHARACTERS.indexOf(character));
    return Buffer.from(text.replace(new RegExp(`[${WINDOWS_CHARACTERS}]`, "g"), toByte), "latin1");
  }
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
