import type { ListUpdate } from "./protocol";

export interface Bounds<Item> {
  count: number;
  bytes: number;
  sizeOf(item: Item): number;
  onDrop?(item: Item): void;
}

/** The newest items, and which of them a page has yet to be sent. The very newest always stays. */
export class BoundedList<Item extends { id: number }> {
  private items: Item[] = [];
  private sent = new WeakSet<Item>();

  constructor(private readonly bounds: Bounds<Item>) {}

  find(id: number | undefined): Item | undefined {
    return this.items.find((item) => item.id === id);
  }

  /** In the place of the item with its id, or else at the end. */
  put(item: Item): void {
    const { count, bytes, sizeOf } = this.bounds;
    const index = this.items.findIndex(({ id }) => id === item.id);
    if (index < 0) this.items.push(item);
    else this.items[index] = item;
    const isOver = (): boolean =>
      this.items.length > count || this.items.reduce((sum, each) => sum + sizeOf(each), 0) > bytes;
    while (this.items.length > 1 && isOver()) this.remove((each) => each === this.items[0]);
  }

  remove(isUnwanted: (item: Item) => boolean): void {
    const dropped = this.items.filter(isUnwanted);
    this.items = this.items.filter((item) => !dropped.includes(item));
    for (const item of dropped) this.bounds.onDrop?.(item);
  }

  /** The page has been loaded anew. */
  forgetSent(): void {
    this.sent = new WeakSet();
  }

  takeUpdate(): ListUpdate<Item> {
    const changed = this.items.filter((item) => !this.sent.has(item));
    for (const item of changed) this.sent.add(item);
    return { ids: this.items.map(({ id }) => id), changed };
  }
}
