// How the machine's R takes memory. A user's own settings always stand.

/**
 * R spends much of a short run touching new memory, and glibc can take that in huge pages. The two
 * thresholds are those that it would work up to by itself, which setting the padding stops.
 */
const ALLOCATOR_SETTINGS = Object.entries({
  hugetlb: 1,
  top_pad: 2 ** 24,
  mmap_threshold: 2 ** 25,
  trim_threshold: 2 ** 26,
})
  .map(([name, value]) => `glibc.malloc.${name}=${value}`)
  .join(":");

/** R removes these again, so neither the notebook nor what it starts sees them. */
export function allocatorVariables(): NodeJS.ProcessEnv {
  const isChosen = Object.keys(process.env).some((name) => /^(GLIBC_TUNABLES$|MALLOC_)/.test(name));
  return process.platform !== "linux" || isChosen
    ? {}
    : { GLIBC_TUNABLES: ALLOCATOR_SETTINGS, SELVAGE_KERNEL_TUNED: "yes" };
}

/** R would grow to about this many cells with knitr loaded, by way of several full collections. */
export function heapOptions(): string[] {
  return process.env.R_NSIZE ? [] : ["--min-nsize=1200k"];
}
