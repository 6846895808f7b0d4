// A reporter for Node's test runner: the file of each test that fails, one on a line.
export default async function* failedFiles(events) {
  for await (const { type, data } of events) if (type === "test:fail") yield `${data.file}\n`;
}
