export interface Figure {
  name: string;
  value: number;
  unit: "ms" | "MB" | "×" | "%";
  /** The target, which the value must not exceed. */
  limit?: number;
}

export function percentile(samples: number[], fraction: number): number {
  return samples.toSorted((left, right) => left - right)[Math.ceil(fraction * samples.length) - 1];
}

export function median(samples: number[]): number {
  return percentile(samples, 0.5);
}

/** In milliseconds. */
export async function time(action: () => unknown): Promise<number> {
  const start = performance.now();
  await action();
  return performance.now() - start;
}
