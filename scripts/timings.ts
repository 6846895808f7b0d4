/** Notes when steps start and how long they take, to show where a run's time goes. */
export class Timings {
  private readonly steps: { name: string; start: number; seconds: number }[] = [];

  async measure<Result>(name: string, step: () => Promise<Result>): Promise<Result> {
    const start = process.uptime();
    try {
      return await step();
    } finally {
      this.steps.push({ name, start, seconds: process.uptime() - start });
    }
  }

  /** The longest steps, one on a line. */
  describe(most = Infinity): string {
    const show = (seconds: number): string => `${Math.round(seconds)} s`.padStart(7);
    return [...this.steps]
      .sort((a, b) => b.seconds - a.seconds)
      .slice(0, most)
      .map(({ name, start, seconds }) => `${show(seconds)}, from ${show(start)}  ${name}`)
      .join("\n");
  }
}
