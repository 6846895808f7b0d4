// Node's spec reporter, less the totals that it would print after each file.
import { Readable } from "node:stream";
import { spec } from "node:test/reporters";

export default async function* withoutTotals(events) {
  const isTotal = ({ type, data }) => type === "test:diagnostic" && !data.file;
  yield* Readable.from(events)
    .filter((event) => !isTotal(event))
    .pipe(new spec());
}
