// Runs inside the frame of an output that has scripts, whose height the renderer cannot read.
addEventListener("DOMContentLoaded", () => {
  const report = (): void => parent.postMessage({ frameHeight: document.body.offsetHeight }, "*");
  new ResizeObserver(report).observe(document.body);
  report();
});
