// Which variables may have memory in common. R copies a value before it changes it, but
// data.table does not, and its change then shows under every name that holds the table or column.
import { digest } from "../system/digest";
import { entriesOf, isKind, type Key } from "./keys";
import { identityOf, type StepRecord } from "./record";

/** A value and all that it took memory from: identity -> a mark of where that one came from. */
export type Family<Mark> = ReadonlyMap<string, Mark>;

interface Member<Mark> {
  identity: string;
  family: Family<Mark>;
}

/** Ends the identity of a value that holds one part twice, as `list(table, table)` does. */
const TWOFOLD = " twice";

/** Two variables are relatives if their families overlap. */
export class Families<Mark> {
  constructor(private readonly members = new Map<Key, Member<Mark>>()) {}

  copy(): Families<Mark> {
    return new Families(new Map(this.members));
  }

  apply(writes: StepRecord["writes"], mark: Mark): void {
    const written = entriesOf(writes).filter(([key]) => isKind(key, "var"));
    const earlier = new Map(
      written.some(([, value]) => value?.shares)
        ? [...this.members.values()].map(({ identity, family }) => [identity, family])
        : [],
    );
    for (const [key, value] of written) {
      if (!value) {
        this.members.delete(key);
        continue;
      }
      const identity = identityOf(key, value.hash);
      const inherited = (value.shares ?? []).flatMap((other): [string, Mark][] => [
        [other === identity ? identity + TWOFOLD : other, mark],
        ...(earlier.get(other) ?? []),
      ]);
      this.members.set(key, { identity, family: new Map([[identity, mark], ...inherited]) });
    }
  }

  familyOf(key: Key): Family<Mark> {
    return this.members.get(key)?.family ?? new Map();
  }

  /** The variables that took memory from any other. */
  sharers(): Key[] {
    return [...this.members].flatMap(([key, { family }]) => (family.size > 1 ? key : []));
  }

  relativesOf(key: Key): Key[] {
    const identities = [...this.familyOf(key).keys()];
    return [...this.members]
      .filter(([other, { family }]) => other !== key && identities.some((one) => family.has(one)))
      .map(([other]) => other)
      .sort();
  }

  isTwofold(key: Key): boolean {
    return [...this.familyOf(key).keys()].some((identity) => identity.endsWith(TWOFOLD));
  }

  /** Changes with all that a change in place to this variable can reach. */
  digestAliases(key: Key): string {
    const relatives = this.relativesOf(key);
    if (relatives.length === 0 && !this.isTwofold(key)) return "none";
    return digest(
      [key, ...relatives].map((each) => [each, [...this.familyOf(each).keys()].sort()]),
    );
  }
}
