// Far above real use. docs/limits.md lists them.

export const LIMITS = {
  /** Of a notebook, child, script or settings file. Data files have no limit. */
  fileBytes: 16 * 2 ** 20,
  childDepth: 50,
  /** How often one notebook may take in a child or a script. */
  inclusions: 5000,
  referenceDepth: 200,
  /** `<<label>>` lines that one chunk expands, and the lines that this gives. */
  references: 10_000,
  expandedLines: 500_000,
  /** What one chunk may print. r/host/requests.R has the limit on its plots. */
  printedCharacters: 20 * 2 ** 20,
};
