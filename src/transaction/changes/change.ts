import { gitDirOf } from "../../git/storage/git_dir.ts";
import { packObjects } from "../../git/storage/packs.ts";
import { statePath } from "../../git/storage/workspace.ts";
import type { Repository } from "../../repository/repository.ts";
import { GwError, toFailure } from "../../sys/errors.ts";
import { bestEffort, isFolder } from "../../sys/files.ts";
import { uninterrupted } from "../../sys/interrupt.ts";
import { type Lock, lockFolder } from "../../sys/lock.ts";
import type { Change } from "./kinds.ts";
import { objectsPath, type OperationRecord, type RecordedChange } from "../log/record.ts";
import type { RecordWriter } from "../log/writer.ts";

/** Why a change is being reversed. */
export type Occasion = "roll-back" | "recovery" | "undo";

/** A request to reverse one change of `record`. */
export interface Reversal {
  /** Records what the reversal itself changes. */
  transaction: Transaction;
  record: OperationRecord;
  occasion: Occasion;
  /** False if the change was begun, and may have stopped anywhere. */
  finished: boolean;
  /** Only looks for what is in the way. */
  dryRun: boolean;
}

/** Thrown by a reversal that would cost later work. It has changed nothing. */
export class Obstacle extends GwError {}

/**
 * Saves with the record what `tip` reaches and `except` does not. A change is only ever reversed while what it left is
 * still in place, so that is what `except` may rely on.
 */
export type SaveObjects = (tip: string | null | undefined, except: string | null) => Promise<void>;

type Reverse = (change: RecordedChange, reversal: Reversal) => Promise<boolean>;

/**
 * The way in which a command changes a repository: each change is written down, then made. So a command has no
 * roll-back of its own. An `allOrNothing` is a part of an operation, with its own changes and holds.
 */
export class Transaction {
  readonly #numbers = new Set<number>();
  readonly #holds = new Map<string, Lock>();

  constructor(
    readonly repo: Repository,
    private readonly writer: RecordWriter,
    private readonly reverse: Reverse,
    private readonly parent: Transaction | null = null,
  ) {}

  get record(): OperationRecord {
    return this.writer.record;
  }

  /** Writes `change` down, and runs `make`, which may give a fuller account of it. */
  async change<C extends Change>(change: C, make: (save: SaveObjects) => Promise<C | void> | void): Promise<void> {
    const number = this.record.count;
    this.writer.flush({ number, change, finished: false });
    this.#numbers.add(number);
    const folder = objectsPath(this.repo.workspace, this.record, number);
    const save: SaveObjects = async (tip, except) =>
      void (tip && tip !== except && await packObjects(change.path, folder, [tip], except ? [except] : []));
    this.writer.write({ number, change: await make(save) ?? change, finished: true });
  }

  /** Runs `steps`, and reverses their changes if they throw. Never call it with the repository's lock held. */
  allOrNothing<T>(steps: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.#part(steps, true);
  }

  /** Runs `steps`, and reverses their changes in any case. */
  temporarily<T>(steps: (transaction: Transaction) => Promise<T>): Promise<T> {
    return this.#part(steps, false);
  }

  async #part<T>(steps: (transaction: Transaction) => Promise<T>, stays: boolean): Promise<T> {
    const part = new Transaction(this.repo, this.writer, this.reverse, this);
    let hasFailed = true;
    try {
      const result = await steps(part);
      hasFailed = false;
      return result;
    } finally {
      if (stays && !hasFailed) part.#numbers.forEach((number) => this.#numbers.add(number));
      else await uninterrupted(() => part.rollBack("roll-back", (number) => part.#numbers.has(number)));
      part.#holds.forEach((hold) => hold.release());
    }
  }

  /**
   * Reverses the chosen changes, newest first. One that later work is in the way of stays. Gives false, and leaves the
   * rest to the next gw, if one fails.
   */
  async rollBack(occasion: Occasion, isChosen: (number: number) => boolean): Promise<boolean> {
    for (const recorded of this.record.changes.filter(({ number, kept }) => !kept && isChosen(number)).reverse()) {
      const part = new Transaction(this.repo, this.writer, this.reverse, this);
      const { number, finished } = recorded;
      try {
        await this.reverse(recorded, { transaction: part, record: this.record, occasion, finished, dryRun: false });
      } catch (error) {
        if (!(error instanceof Obstacle)) {
          const { message, hint } = toFailure(error);
          this.repo.reporter.warn(`A part of \`${this.record.commandLine}\` could not be reversed: ${message}`, hint);
          return false;
        }
        this.leave(error, [recorded]);
      } finally {
        part.#holds.forEach((hold) => hold.release());
      }
      this.writer.write({ reversed: [...recorded.kept ? [] : [number], ...part.#numbers] });
    }
    return true;
  }

  /** Lets the finished ones of `changes` stand, where `gw undo` can find them, and says why. */
  leave({ message }: Obstacle, changes: RecordedChange[]): void {
    const kept = changes.filter(({ finished }) => finished).map(({ number }) => number);
    if (kept.length) this.writer.write({ kept });
    if (this.writer.hasMetLaterWork) return;
    this.writer.hasMetLaterWork = true;
    this.repo.reporter.warn(
      `\`${this.record.commandLine}\` did not finish, and what it had done stays because of later work. ${message}`,
      "Run it again if you still want the rest done.",
    );
  }

  /** Lets the changes so far stand, whatever happens next. For just before a step that nothing can reverse. */
  keepChanges(): void {
    const kept = this.record.changes.filter(({ number, kept }) => !kept && this.#has(number));
    // An undo counts even if it had nothing to record.
    if (!kept.length && (this.record.reverses === null || this.record.stands)) return;
    const line = { kept: kept.map(({ number }) => number) };
    // The changes are made, so a disk that is full by now must not take them back.
    if (bestEffort(() => this.writer.flush(line)) === null) this.writer.write(line);
  }

  #has(number: number): boolean {
    return this.#numbers.has(number) || (this.parent !== null && this.parent.#has(number));
  }

  /**
   * Keeps every other gw away from the checkouts at `paths`, until this attempt has ended or been rolled back. Says
   * whether it had to wait for one.
   */
  async hold(...paths: string[]): Promise<boolean> {
    if (paths.length > 1) await this.takeTurn();
    let hasWaited = false;
    for (const gitDir of paths.toSorted().flatMap((path) => bestEffort(() => gitDirOf(path)) ?? []).filter(isFolder)) {
      if (await this.#lock(gitDir)) hasWaited = true;
    }
    return hasWaited;
  }

  /** Operations that hold several checkouts take turns, so that no two wait for each other. */
  async takeTurn(): Promise<void> {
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

  /** Notes something that an undo does not reverse, as a sentence for that time. */
  note(note: string): void {
    if (!this.record.notes.includes(note)) this.writer.write({ note });
  }

  /** Notes a worktree in which `gw undo --last` is to find this operation, such as the one that the shell goes to. */
  concerns({ name, path }: { name: string; path: string }): void {
    if (!this.record.concerns.some((one) => one.path === path)) this.writer.write({ concerns: { name, path } });
  }
}

/** The note for an operation that has run the user's hooks. */
export const HOOKS_STAY = "What its hooks did elsewhere is not reversed.";
