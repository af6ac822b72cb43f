import { gitDirOf } from "../git/storage/git_dir.ts";
import { statePath } from "../git/storage/workspace.ts";
import type { Repository } from "../repository/repository.ts";
import type { Fingerprints } from "../snapshots/disk.ts";
import { Claims } from "../snapshots/store.ts";
import { GwError, toFailure } from "../sys/errors.ts";
import { bestEffort, isFolder } from "../sys/files.ts";
import { uninterrupted } from "../sys/interrupt.ts";
import { type Lock, lockFolder } from "../sys/lock.ts";
import type { Reporter } from "../sys/reporter.ts";
import type { Change, Obstacle, RepositoryPart, Step, Transaction } from "./changes/change.ts";
import { claimsPath, type RecordedChange } from "./log/record.ts";
import type { RecordWriter } from "./log/writer.ts";
import { nameDisplaced, readEntry } from "./trash/entries.ts";

/** For each part of the repository that a change has touched, the reading of it that was current at the time. */
export type Outdated = Map<RepositoryPart, unknown>;

/** A running transaction, or a part of one that has its own changes and holds, and can be rolled back alone. */
export class Part implements Transaction {
  readonly outdated: Outdated;
  readonly #numbers = new Set<number>();
  readonly #holds = new Map<string, Lock>();

  constructor(
    readonly repo: Repository,
    private readonly writer: RecordWriter,
    private readonly parent: Part | null = null,
  ) {
    this.outdated = parent?.outdated ?? new Map();
  }

  get id(): string {
    return this.writer.record.id;
  }

  get command(): string {
    return this.writer.record.command;
  }

  get changes(): Change[] {
    return this.writer.record.changes.map(({ change }) => change);
  }

  async change<C extends Change>(
    change: C,
    touches: RepositoryPart[],
    make: (step: Step<C>) => Promise<C | void> | void,
  ): Promise<void> {
    const { repo, writer } = this;
    const number = writer.begin(change);
    this.#numbers.add(number);
    const claims = new Claims(repo, claimsPath(repo.workspace, writer.record, number));
    const amend = (fuller: C): void => writer.flush({ number, change: change = fuller, finished: false });
    try {
      writer.write({ number, change: await make({ claims, amend }) ?? change, finished: true });
    } finally {
      for (const part of touches) this.outdated.set(part, repo[part]);
    }
  }

  allOrNothing<T>(steps: (part: Transaction) => Promise<T>): Promise<T> {
    return this.#run(steps, true);
  }

  temporarily<T>(steps: (part: Transaction) => Promise<T>): Promise<T> {
    return this.#run(steps, false);
  }

  async #run<T>(steps: (part: Transaction) => Promise<T>, stays: boolean): Promise<T> {
    const part = new Part(this.repo, this.writer, this);
    const rollBack = (): Promise<boolean> =>
      uninterrupted(() => part.takeBack(this.writer, "roll-back", (number) => part.#numbers.has(number)));
    try {
      const result = await steps(part).catch(async (error) => {
        await rollBack();
        throw error;
      });
      if (!stays && await rollBack()) return result;
      part.#numbers.forEach((number) => this.#numbers.add(number));
      if (stays) return result;
      // What comes next counts on the temporary changes being gone. The roll-back that this sets off tries them again.
      throw new GwError(
        "git-failed",
        "A temporary change could not be taken back.",
        "Mend the cause above, then run the command again.",
      );
    } finally {
      part.release();
    }
  }

  /**
   * Reverses the chosen changes of a record that do not stand yet, newest first. A roll-back does that to its own
   * record, and a recovery to an interrupted one. Gives false, and leaves the rest to the next gw, if one fails.
   */
  async takeBack(
    from: RecordWriter,
    occasion: "roll-back" | "recovery",
    isChosen: (number: number) => boolean,
  ): Promise<boolean> {
    const { record } = from;
    for (const recorded of record.changes.filter(({ number, stands }) => !stands && isChosen(number)).reverse()) {
      const part = new Part(this.repo, this.writer, this);
      try {
        // Loaded late, since few runs need it.
        const obstacle = await (await import("./reversal.ts")).reverseChange(part, record, recorded, occasion);
        if (obstacle) leave(this.repo.reporter, from, obstacle, [recorded]);
      } catch (error) {
        const { message, hint } = toFailure(error);
        this.repo.reporter.warn(`A part of \`${record.commandLine}\` could not be reversed: ${message}`, hint);
        // Another try must first take back what this one has begun.
        if (occasion === "roll-back") part.#numbers.forEach((number) => this.#numbers.add(number));
        return false;
      } finally {
        part.release();
      }
      const made = this.writer.record.changes.filter(({ number }) => part.#numbers.has(number));
      for (const { change } of made) nameWhatWasTrashed(this.repo, change);
      // A recovery is an operation of its own, whose changes stand. Those of a roll-back cancel out.
      if (from !== this.writer) part.letChangesStand();
      from.write({
        reversed: [...recorded.stands ? [] : [recorded.number], ...from === this.writer ? part.#numbers : []],
      });
    }
    return true;
  }

  letChangesStand(): void {
    const { record } = this.writer;
    const kept = record.changes.filter(({ number, stands }) => !stands && this.#has(number));
    // An undo counts even if it had nothing to record.
    if (!kept.length && (record.reverses === null || record.stands)) return;
    const line = { kept: kept.map(({ number }) => number) };
    // The changes are made, so a disk that is full by now must not take them back.
    if (bestEffort(() => this.writer.flush(line)) === null) this.writer.write(line);
  }

  forget(path: string): void {
    const own = this.writer.record.changes.filter(({ number, stands }) => !stands && this.#has(number));
    const reversed = own.filter(({ change }) => change.path === path).map(({ number }) => number);
    if (reversed.length) this.writer.write({ reversed });
  }

  #has(number: number): boolean {
    return this.#numbers.has(number) || (this.parent !== null && this.parent.#has(number));
  }

  async hold(...paths: string[]): Promise<boolean> {
    if (paths.length > 1) await this.allowSeveralHolds();
    let hasWaited = false;
    for (const gitDir of paths.toSorted().flatMap((path) => bestEffort(() => gitDirOf(path)) ?? []).filter(isFolder)) {
      if (await this.#lock(gitDir)) hasWaited = true;
    }
    return hasWaited;
  }

  async allowSeveralHolds(): Promise<void> {
    Deno.mkdirSync(statePath(this.repo.workspace), { recursive: true });
    await this.#lock(statePath(this.repo.workspace));
  }

  async #lock(folder: string): Promise<boolean> {
    if (this.#isHeld(folder)) return false;
    const lock = await lockFolder(folder, this.repo.reporter);
    this.#holds.set(folder, lock);
    return lock.hasWaited;
  }

  #isHeld(folder: string): boolean {
    return this.#holds.has(folder) || (this.parent !== null && this.parent.#isHeld(folder));
  }

  /** Lets go of what this part holds. */
  release(): void {
    this.#holds.forEach((hold) => hold.release());
  }

  note(note: string): void {
    if (!this.writer.record.notes.includes(note)) this.writer.write({ note });
  }

  concerns({ name, path }: { name: string; path: string }): void {
    if (!this.writer.record.concerns.some((one) => one.path === path)) this.writer.write({ concerns: { name, path } });
  }

  leaves(path: string, files: Fingerprints): void {
    this.writer.write({ left: { path, files } });
  }
}

/** Lets the finished ones of `changes` stand, where `gw undo` can find them, and says why. */
export function leave(
  reporter: Reporter,
  writer: RecordWriter,
  { message }: Obstacle,
  changes: RecordedChange[],
): void {
  const kept = changes.filter(({ finished }) => finished).map(({ number }) => number);
  if (kept.length) writer.write({ kept });
  if (writer.hasMetLaterWork) return;
  writer.hasMetLaterWork = true;
  reporter.warn(
    `\`${writer.record.commandLine}\` did not finish, and what it had done stays because of later work. ${message}`,
    "Run it again if you still want the rest done.",
  );
}

/** The user did not ask for this change, and would not know where to look. */
function nameWhatWasTrashed(repo: Repository, change: Change): void {
  const entry = "entry" in change && typeof change.entry === "string" && readEntry(repo.workspace, change.entry);
  if (entry) nameDisplaced(repo.reporter, entry);
}
