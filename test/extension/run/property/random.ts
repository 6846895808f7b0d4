import seedrandom from "seedrandom";

export function makeRandom(seed) {
  const next = seedrandom(seed);
  const below = (limit) => Math.floor(next() * limit);
  return {
    below,
    chance: (odds) => next() < odds,
    pick: (items) => items[below(items.length)],
    shuffle: (items) =>
      items
        .map((item) => ({ item, rank: next() }))
        .sort((left, right) => left.rank - right.rank)
        .map(({ item }) => item),
  };
}

/** Deals `items` without end, each once before any comes again. The cards depend on `name` alone. */
export function deal(name, items, start, count) {
  return Array.from({ length: count }, (_, offset) => {
    const round = Math.floor((start + offset) / items.length);
    return makeRandom(`${name} ${round}`).shuffle(items)[(start + offset) % items.length];
  });
}
