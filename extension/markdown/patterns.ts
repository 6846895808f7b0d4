// Unicode's classes of letters take a millisecond each to compile, which a short build would feel.

/** A pattern that is made when it is first needed. */
export function lazyPattern(source: string, flags: string): () => RegExp {
  let pattern: RegExp | undefined;
  return () => (pattern ??= new RegExp(source, flags));
}

const letterOrDigit = lazyPattern(String.raw`[\p{L}\p{N}]`, "u");

export function isAlphanumeric(character = ""): boolean {
  return character < "\x80" ? /[a-z\d]/i.test(character) : letterOrDigit().test(character);
}
