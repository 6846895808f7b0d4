import { createHash } from "node:crypto";
import fs from "node:fs";
import { SETTLED_MS, signatureOf } from "./fileHashes";

const known = new Map<string, { signature: string; sha256: string }>();

/** The whole SHA-256, which a reader can check with other tools. Reads a file again only once it has changed. */
export async function hashFile(file: string): Promise<{ sha256: string; bytes: number }> {
  const stats = fs.statSync(file);
  const [signature, bytes] = [signatureOf(stats), stats.size];
  const earlier = known.get(file);
  if (earlier?.signature === signature) return { sha256: earlier.sha256, bytes };
  const isSettled = Date.now() - stats.ctimeMs > SETTLED_MS;
  const hash = createHash("sha256");
  if (bytes < 1 << 20) hash.update(fs.readFileSync(file));
  else
    for await (const piece of fs.createReadStream(file, { highWaterMark: 1 << 22 }))
      hash.update(piece);
  const sha256 = hash.digest("hex");
  if (isSettled) known.set(file, { signature, sha256 });
  return { sha256, bytes };
}
