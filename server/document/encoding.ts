// How a file's bytes stand for text.
import { isUtf8 } from "node:buffer";

export interface Detected {
  name: "utf-8" | "utf-16le" | "utf-16be" | "windows-1252";
  hasMark: boolean;
  /** Why the text cannot be trusted, and the first line that shows it. */
  doubt?: { line: number; cause: string };
}

/** Windows-1252 from 0x80 to 0x9F; the rest is Latin-1. Some releases of Node decode it wrongly. */
export const WINDOWS_CHARACTERS = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

/** Western text never has four accented letters in a row, nor the bytes that the code page lacks. */
const NOT_WESTERN = /[\xc0-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|[\xa1-\xff]{6}/;
const UTF8_LETTER = /[\xc3-\xc5\xce-\xd1][\x80-\xbf]|\xe2\x80[\x80-\xbf]/;

export function detectEncoding(content: Uint8Array): Detected {
  const bytes = Buffer.from(content.buffer, content.byteOffset, content.length);
  const start = bytes.toString("hex", 0, 4);
  if (/^(fffe0000|0000feff)/.test(start))
    return { name: "utf-8", hasMark: false, doubt: { line: 1, cause: "is in UTF-32" } };
  // Without a mark, the first two characters tell: a notebook or script starts with ASCII.
  if (/^(fffe|((?!00)..00){2})/.test(start))
    return { name: "utf-16le", hasMark: start.startsWith("fffe") };
  if (/^(feff|(00(?!00)..){2})/.test(start))
    return { name: "utf-16be", hasMark: start.startsWith("feff") };
  const hasMark = start.startsWith("efbbbf");
  if (isUtf8(bytes)) return { name: "utf-8", hasMark };
  const raw = bytes.toString("latin1");
  const isMixed =
    hasMark ||
    (UTF8_LETTER.test(raw) &&
      raw
        .split("\n")
        .some((line) => /[\x80-\xff]/.test(line) && isUtf8(Buffer.from(line, "latin1"))));
  if (!isMixed && !NOT_WESTERN.test(raw)) return { name: "windows-1252", hasMark: false };
  const line = raw.split(/\r\n?|\n/).findIndex((text) => !isUtf8(Buffer.from(text, "latin1"))) + 1;
  const cause = isMixed
    ? "mixes UTF-8 with another encoding"
    : "is neither UTF-8 nor Western text in Windows-1252";
  return { name: "utf-8", hasMark, doubt: { line, cause } };
}

/** A byte-order mark is dropped, as editors drop it. */
export function decodeText(bytes: Uint8Array, { name } = detectEncoding(bytes)): string {
  if (name !== "windows-1252") return new TextDecoder(name).decode(bytes);
  return Buffer.from(bytes)
    .toString("latin1")
    .replace(/[\x80-\x9f]/g, (character) =>
      WINDOWS_CHARACTERS.charAt(character.charCodeAt(0) - 0x80),
    );
}
