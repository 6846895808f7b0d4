// A reporter for Node's test runner: a line of JSON for each test, and for each suite that fails.
export default async function* outcomes(events) {
  for await (const { type, data } of events) {
    const passed = type === "test:pass";
    if (type === "test:fail" || (passed && data.details.type !== "suite"))
      yield `${JSON.stringify({ file: data.file, passed })}\n`;
  }
}
