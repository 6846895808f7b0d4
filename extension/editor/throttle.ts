export interface Throttled {
  request(): void;
  dispose(): void;
}

/** Runs `action` once, shortly after a request. Further requests never put it off. */
export function throttle(milliseconds: number, action: () => void): Throttled {
  let timer: NodeJS.Timeout | undefined;
  let disposed = false;
  return {
    request() {
      if (disposed) return;
      timer ??= setTimeout(() => {
        timer = undefined;
        action();
      }, milliseconds);
    },
    dispose() {
      disposed = true;
      clearTimeout(timer);
    },
  };
}
