import fuzzysort from "fuzzysort";

/** A list that typing narrows and the arrows move through. */
export class Selection<T> {
  matches: readonly T[];
  #query = "";
  #index = 0;
  #top = 0;

  /** An item with a `weightOf` below 1 must match that much better to come first. */
  constructor(
    public items: readonly T[],
    private readonly textOf: (item: T) => string,
    private readonly weightOf: (item: T) => number = () => 1,
  ) {
    this.matches = items;
  }

  get current(): T | undefined {
    return this.matches[this.#index];
  }

  /** Keeps the items that match, the best first. */
  filter(query: string): void {
    if (query.trim() === this.#query) return;
    this.#query = query.trim();
    this.#match();
    this.#index = 0;
  }

  /**
   * Replaces the items while the list is open. The cursor stays on the same item, or at the same index if that item is
   * gone.
   */
  replace(items: readonly T[]): void {
    const { current } = this;
    this.items = items;
    this.#match();
    const kept = this.matches.findIndex((item) => item === current);
    this.#index = kept >= 0 ? kept : Math.max(0, Math.min(this.#index, this.matches.length - 1));
  }

  /** Moves the cursor, and wraps around at either end. */
  move(steps: number): void {
    this.#index = (this.#index + steps + this.matches.length) % (this.matches.length || 1);
  }

  /** The matches that `height` rows can show, scrolled no further than the current one needs. */
  visible(height: number): T[] {
    const lastTop = Math.max(0, this.matches.length - height);
    this.#top = Math.min(Math.max(this.#top, this.#index - height + 1), this.#index, lastTop);
    return this.matches.slice(this.#top, this.#top + height);
  }

  #match(): void {
    const options = { key: this.textOf, threshold: 0, limit: this.items.length };
    this.matches = !this.#query ? this.items : fuzzysort.go(this.#query, this.items, options)
      .map(({ obj, score }) => ({ item: obj, score: score * this.weightOf(obj) }))
      .sort((a, b) => b.score - a.score).map(({ item }) => item);
  }
}
