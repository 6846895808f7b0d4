/** Remembers results for as long as each rendering of the page asks for them. */
export class Memo<Result> {
  private earlier = new Map<string, Result>();
  private current = new Map<string, Result>();

  constructor(private readonly compute: (text: string) => Result) {}

  get(text: string): Result {
    const result = this.current.get(text) ?? this.earlier.get(text) ?? this.compute(text);
    this.current.set(text, result);
    return result;
  }

  forgetAll(): void {
    this.earlier.clear();
    this.current.clear();
  }

  forgetUnused(): void {
    this.earlier = this.current;
    this.current = new Map();
  }
}
