// Goes into the bundles; see lazyLoading.ts.

/** Stands for a module. The members are inherited, since esbuild would copy own ones at once. */
export function onFirstUse(load: () => Record<PropertyKey, unknown>): object {
  let loaded: Record<PropertyKey, unknown> | undefined;
  const get = (_: object, name: PropertyKey): unknown => {
    if (name === "__esModule") return true;
    loaded ??= load();
    return name === "default" && !loaded.__esModule ? loaded : loaded[name];
  };
  return Object.create(new Proxy({}, { get })) as object;
}
