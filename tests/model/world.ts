import type { Repo } from "../support/mod.ts";
import type { Checkout, Survey } from "./survey.ts";

const NAMES = ["a", "A", "b", "c", "f", "f/x", "f/y", "g/x", "é$'x"];

/** What a step may use: the repository, how it stood before the step, and seeded chance. */
export class World {
  now!: Survey;
  #serial = 0;

  constructor(readonly repo: Repo, private seed: number) {}

  /** A linear congruential generator; only its high bits matter here. */
  random() {
    this.seed = (Math.imul(this.seed, 1664525) + 1013904223) >>> 0;
    return this.seed / 2 ** 32;
  }

  chance(probability: number) {
    return this.random() < probability;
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

  /** Any worktree but that of main. */
  checkout(suits: (one: Checkout) => boolean = () => true) {
    return this.pick(this.now.checkouts.filter((one) => one.path !== this.repo.path && suits(one)));
  }
}
