import type { Repo, Tree } from "../support/mod.ts";
import type { Checkout, Survey } from "./survey.ts";

const NAMES = ["a", "A", "b", "c", "f", "f/x", "f/y", "g/x", "é$'x"];

/** What a step may use: the repository, how it stood before the step, and seeded chance. */
export class World {
  now!: Survey;
  /** How many seconds the user has set the clock back by. */
  clockBack = 0;
  /** The text of each large file that the user has written, if the repository uses Git LFS. */
  largeFiles?: string[];
  #serial = 0;

  /** `parts` are the sub-repositories, if `repo` is an umbrella. */
  constructor(readonly repo: Repo, readonly parts: Tree[], private seed: number) {}

  /** A linear congruential generator; only its high bits matter here. */
  random() {
    this.seed = (Math.imul(this.seed, 1664525) + 1013904223) >>> 0;
    return this.seed / 2 ** 32;
  }

  chance(probability: number) {
    return this.random() < probability;
  }

  /** These words of a command line, or none. */
  maybe(probability: number, ...words: string[]) {
    return this.chance(probability) ? words : [];
  }

  pick<T>(items: readonly T[]): T | undefined {
    return items[Math.floor(this.random() * items.length)];
  }

  /** Few names, so that they often collide. */
  name() {
    return this.pick(NAMES)!;
  }

  unique(prefix: string) {
    return `${prefix}-${++this.#serial}`;
  }

  /** A checkout whose folder is there, and if there is such a one, one that `suits`. */
  checkout(suits: (one: Checkout) => boolean = () => true) {
    const present = this.now.checkouts.filter(({ present }) => present);
    return this.pick(present.filter(suits)) ?? this.pick(present)!;
  }

  /** The path of any worktree but that of main, if there is one. */
  linked() {
    return this.pick(this.now.checkouts.filter(({ path }) => path !== this.repo.path))?.path ?? this.repo.path;
  }
}
