import fuzzysort from "fuzzysort";

/** A list that typing narrows and the arrows move through. */
export class Selection<T> {
  matches: readonly T[];
  #query = "";
  #index = 0;
  #top = 0;

  constructor(private readonly items: readonly T[], private readonly textOf: (item: T) => string) {
    this.matches = items;
  }

  get current(): T | undefined {
    return this.matches[this.#index];
  }

  /** Keeps the items that match, the best first. */
  filter(query: string): void {
    if (query.trim() === this.#query) return;
    this.#query = query.trim();
    const options = { key: this.textOf, threshold: 0, limit: this.items.length };
    this.matches = this.#query ? fuzzysort.go(this.#query, this.items, options).map(({ obj }) => obj) : this.items;
    this.#index = 0;
  }

  /** Past either end, it goes round. */
  move(steps: number): void {
    this.#index = (this.#index + steps + this.matches.length) % (this.matches.length || 1);
  }

  /** The matches that `height` rows can show, scrolled no further than the current one needs. */
  visible(height: number): T[] {
    const lastTop = Math.max(0, this.matches.length - height);
    this.#top = Math.min(Math.max(this.#top, this.#index - height + 1), this.#index, lastTop);
    return this.matches.slice(this.#top, this.#top + height);
  }
}
