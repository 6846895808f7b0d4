// The code that generated notebooks are made of. All of it gives the same output on every fresh run.
//
// A theme has `changes`, which alter some state, and `shows`, which print it. Each gives a list of
// lines of R or whole pieces. Its `setup` joins the first chunk.
import { HAZARD_THEMES } from "./hazards";
import { LANGUAGE_THEMES, VARIABLES } from "./language";
import { PACKAGE_THEMES } from "./packages";
import { SURROUNDING_THEMES } from "./surroundings";

export const THEMES = {
  ...LANGUAGE_THEMES,
  ...SURROUNDING_THEMES,
  ...HAZARD_THEMES,
  ...PACKAGE_THEMES,
};

/** The embedded R has no CRAN packages, and starts no programs. */
export function themeNames(isEmbedded) {
  return Object.keys(THEMES).filter(
    (name) => !isEmbedded || !(name in PACKAGE_THEMES || THEMES[name].needsPrograms),
  );
}

/** Without a `name`, code on plain variables, which ties the themes together. */
export function drawCode(random, name, role, isEmbedded) {
  const [x, y, z] = [0, 0, 0].map(() => random.pick(["a", "b", "d"]));
  const words = {
    ...{ x, y, z, isEmbedded, pick: random.pick },
    n: 1 + random.below(8),
    data: random.pick(["'data/x.txt'", "'data/y.txt'"]),
    out: random.pick(["'out/p.txt'", "'out/q.txt'"]),
  };
  return random.pick((name ? THEMES[name] : VARIABLES)[role](words));
}
