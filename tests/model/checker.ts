import { deleteTree, exists } from "../../src/sys/files.ts";
import { namedEntries, readRecords, trashEntries } from "../support/keeping.ts";
import { assert } from "../support/mod.ts";
import { GUARD_PASSED } from "../support/unguarded.ts";
import { type Fault, runGw } from "./driver.ts";
import type { Command } from "./gw_steps.ts";
import { hasObject, writeObject } from "./large_files.ts";
import { largeFilesInUse, takeStock } from "./losses.ts";
import { differences, inside, storedId, type Survey, survey } from "./survey.ts";
import type { World } from "./world.ts";

/** A command that has left a record, with the states that the model saw around it. */
export interface Operation {
  id: string;
  name: string;
  before: Survey;
  after: Survey;
  /** What git had merged by the time that it stopped at a conflict. An undo need not keep it. */
  halfMerged: string[];
  /**
   * It is a sync, a carry or a restore of files, or takes one back. To replace files is their purpose, so they need not
   * name them.
   */
  movesFiles: boolean;
}

/** Git may refuse to overwrite an edit. Any other failure of git's is gw's fault. */
const BAD_NEWS = /fault in gw|git \S+ failed(?![^]*would be overwritten)|is damaged|could not be reversed/;

/** A conflict that has been backed out of is made again by its command, not by a redo. */
const NOT_REDONE = /had stopped at a conflict/;

function requireNamed(ids: string[], said: string) {
  requireNone("This went to the trash without a `gw undo <id>`", ids.filter((id) => !namedEntries(said).includes(id)));
}

function requireNone(problem: string, cases: string[]) {
  assert.ok(!cases.length, `${problem}:\n${cases.join("\n")}`);
}

/** Whether a file is ignored, as in the index, or one that git is told to pass over. */
function isClean(contents: string, file: string, text: string) {
  return file.endsWith(".env") ||
    new RegExp(`^(H \\d+ ${storedId(file, text)}|[hsS] .*) 0\t${file}$`, "m").test(contents);
}

/** Runs gw's commands, and holds each to the promises that gw makes. */
export class Checker {
  readonly operations = new Map<string, Operation>();
  /** The trash entries of displaced files that gw has named. */
  readonly namedFiles = new Set<string>();
  readonly #seenRecords = new Set<string>();
  /** The contents that each trash entry's worktree had when it was removed. */
  readonly #trashed = new Map<string, string>();
  #collections = 0;

  constructor(private world: World, private log: string[], private tally: (event: string) => void) {}

  /** Runs a garbage collection, after which all that is in use must still be there. */
  collect(action: () => void) {
    this.log.push("gc");
    const { repo, now, largeFiles = [] } = this.world;
    const inUse = largeFilesInUse(now, this.#collections, largeFiles);
    action();
    // `git lfs prune` spares too little of what only an index or a detached HEAD has. That is no loss of gw's making.
    for (const text of inUse) if (!hasObject([repo.gitDir.path, repo.url], text)) writeObject(repo.gitDir.path, text);
    this.world.now = survey(this.world);
    takeStock(this.world.now, ++this.#collections, {});
    ["steps", "gc"].forEach(this.tally);
  }

  /** Gives the operation, if the command has left one. */
  async run(name: string, command: Command, fault?: Fault) {
    const { world, log } = this;
    const { repo, now: before } = world;
    const { args, cwd = repo.path, doomed = {} } = command;
    const findLosses = takeStock(before, this.#collections, doomed);
    log.push(`gw ${args.join(" ")}  in ${cwd}`);
    const { code, said, faultAt } = await runGw(world, cwd, args, fault);
    const isUnguarded = said.includes(GUARD_PASSED);
    if (faultAt) log.push(`  git fails ${fault!.isLasting ? "for good" : "once"} at call ${fault!.call}, ${faultAt}`);
    log.push(`  ${code}: ${said.trim().replaceAll("\n", "\n     ")}`);
    // Where gw has not refused, git may.
    assert.ok(
      !(faultAt ? /fault in gw/ : isUnguarded ? /fault in gw|is damaged|could not be reversed/ : BAD_NEWS).test(said),
      "gw or git broke down",
    );
    assert.ok(code !== 2, "the model's command line is wrong");
    const running = () => inside(repo.gitDir.at("gw/history/running").path).filter((file) => file.endsWith(".jsonl"));
    // A gw that could not go on could not name what it had put in the trash.
    const excused = faultAt && fault!.isLasting ? trashEntries(repo).map(({ id }) => id) : [...before.entries.keys()];
    let recovery = "";
    if (faultAt && running().length) {
      const trashed = trashEntries(repo).map(({ id }) => id);
      recovery = (await runGw(world, repo.path, ["doctor", "--fix"])).said;
      log.push(`  doctor: ${recovery}`);
      const taken = trashEntries(repo).filter(({ id, kind }) => kind === "worktree" && !trashed.includes(id));
      requireNamed(taken.map(({ id }) => id), recovery);
      this.tally("recoveries");
    }
    requireNone("A command stays half done", running());

    const after = world.now = survey(world);
    const records = this.#newRecords();
    const record = records.at(-1);
    const reversed = this.operations.get(record?.reverses);
    const { lost, made } = findLosses(after, this.#collections, reversed?.halfMerged);
    if (isUnguarded) this.tally("guards passed");
    if (isUnguarded && lost.length) {
      const stillLost = (now: Survey) => findLosses(now, this.#collections, reversed?.halfMerged).lost;
      requireNone(
        "Content does not come back",
        await this.#tryWaysBack(said + recovery, cwd, record?.id, lost, stillLost),
      );
    } else requireNone("Content was lost", lost);
    const inUse = largeFilesInUse(after, this.#collections, world.largeFiles ?? []);
    requireNone("An LFS object was lost", inUse.filter((text) => !hasObject([repo.gitDir.path, repo.url], text)));
    const movesFiles = args[0] === "sync" || args.includes("--carry") || reversed?.movesFiles === true;
    this.#checkNamed(said + recovery, movesFiles ? [...after.entries.keys()] : excused);
    if (reversed) this.#checkReversal(reversed, before, after, NOT_REDONE.test(said));
    if (!record && !command.isFinal) {
      requireNone("It left no record of what it changed", differences(after.state, before.state));
    }
    this.#checkWorktrees(command, before, after, isUnguarded);
    ["steps", faultAt ? "faults" : `${name}${record ? "" : code ? ", refused" : ", no change"}`].forEach(this.tally);
    // After a repair on top of it, no one record leads from `before` to `after`.
    if (records.length !== 1 || command.isFinal || args[0] === "trash") return;
    this.operations.set(record.id, {
      id: record.id,
      name,
      before,
      after,
      halfMerged: /conflict/.test(said) ? made : [],
      movesFiles: movesFiles || said.includes("Restored the replaced files"),
    });
    return this.operations.get(record.id);
  }

  /** Takes back the operation that has only just ended. Nothing is in the way of that, and it must be exact. */
  async reverse({ id, name, before }: Operation) {
    const isUndo = /^undo/.test(name) || name === "exact undo";
    const next = isUndo ? "exact redo" : "exact undo";
    const done = await this.run(next, { args: ["undo", id], changes: "any" });
    if (isUndo && NOT_REDONE.test(this.log.at(-1)!)) return;
    assert.ok(done, "It could not be taken back");
    requireNone("It is not as it was", differences(this.world.now.state, before.state));
    return done;
  }

  /** The headers of the records that have appeared and are in effect. A recovery only completes a roll-back. */
  #newRecords() {
    const records = readRecords(this.world.repo).filter(({ id }) => !this.#seenRecords.has(id));
    records.forEach(({ id }) => this.#seenRecords.add(id));
    return records.filter(({ stands, command }) => stands && command !== "recovery");
  }

  /** Files that have gone to the trash in passing must be named, with the command that brings them back. */
  #checkNamed(said: string, excused: string[]) {
    const displaced = [...this.world.now.entries].filter(([, { kind, command }]) =>
      kind === "files" && command !== "sync"
    )
      .map(([id]) => id);
    requireNamed(displaced.filter((id) => !excused.includes(id)), said);
    for (const id of displaced) if (namedEntries(said).includes(id)) this.namedFiles.add(id);
  }

  /** Runs the commands that gw has named, on a copy of the sandbox, and gives what none of them has brought back. */
  async #tryWaysBack(
    said: string,
    cwd: string,
    id: string | undefined,
    lost: string[],
    look: (now: Survey) => string[],
  ) {
    const { world } = this;
    const { repo, repo: { sandbox } } = world;
    const original = `${sandbox.path}.original`;
    await Deno.rename(sandbox.path, original);
    try {
      (await sandbox.run(["cp", "-a", original, sandbox.path], { cwd: original })).expect(0);
      const reversal = said.match(/`gw (redo|undo --last)`/)?.[1].split(" ");
      // The shell may have been sent elsewhere, and from there the id is the same command.
      const ways = [
        ...reversal && id ? [exists(cwd) ? reversal : ["undo", id]] : [],
        ...namedEntries(said).map((entry) => ["undo", entry]),
        .../git stash/.test(said) ? [["stash", "pop"]] : [],
      ];
      for (const args of ways) {
        const place = exists(cwd) ? cwd : repo.path;
        const { code } = args[0] === "stash"
          ? await sandbox.folder(place).tryGit(...args)
          : await runGw(world, place, args);
        this.log.push(`  on a copy, ${args.join(" ")}: ${code}`);
        const stillLost = look(survey(world));
        lost = lost.filter((one) => stillLost.includes(one));
      }
      return lost;
    } finally {
      deleteTree(sandbox.path);
      await Deno.rename(original, sandbox.path);
    }
  }

  /** Whatever came between: what is still as the operation left it goes back, and the refs that it left alone stay. */
  #checkReversal(
    { before: { state: was }, after: { state: left } }: Operation,
    { state: found }: Survey,
    now: Survey,
    leavesConflict: boolean,
  ) {
    const keys = Object.keys({ ...was, ...left, ...found, ...now.state });
    // A worktree that has been worked in since its move takes that work back with it.
    const isReworked = keys.some((key) => key.startsWith("checkout ") && !was[key] && found[key] !== left[key]);
    // So does a branch that has been given another upstream since it was renamed.
    const isReconfigured = keys.some((key) => key.startsWith("config ") && !was[key] && found[key] !== left[key]);
    const conflicted = keys.filter((key) => leavesConflict && /^M \d+ /m.test(was[key] ?? ""));
    const conflictedRefs = conflicted.map((key) => ` refs/heads/${was[key].match(/^on (.*)/)![1]}`);
    const intact = keys.filter((key) => was[key] !== left[key] && found[key] === left[key])
      .filter((key) => !conflicted.includes(key) && !conflictedRefs.some((ref) => key.endsWith(ref)))
      .filter((key) => left[key] || !(isReworked || (isReconfigured && key.startsWith("config "))));
    requireNone("The undo did not take this back", differences(now.state, was, intact));
    const foreign = keys.filter((key) => was[key] === left[key] && key.startsWith("ref "))
      // A worktree comes back from the trash with its branch, even if that has been deleted since.
      .filter((key) => found[key] || now.state[key] !== was[key]);
    requireNone("The undo changed what the operation had not", differences(now.state, found, foreign));
  }

  /** Each worktree that the command is not about is as it was, in some place or in the trash; and comes back so. */
  #checkWorktrees({ args, changes = [], doomed }: Command, before: Survey, after: Survey, isUnguarded: boolean) {
    const unclaimed = after.checkouts.map(({ contents }) => contents);
    const claim = (contents: string) =>
      unclaimed.includes(contents) && unclaimed.splice(unclaimed.indexOf(contents), 1);
    const added = [...after.entries].filter(([id, { kind }]) => !before.entries.has(id) && kind !== "files");
    for (const { path, contents, files } of changes === "any" ? [] : before.checkouts) {
      if (changes.includes(path) || doomed?.paths?.includes(path)) continue;
      const [id] = added.find(([, entry]) => entry.path === path) ?? [];
      if (id) this.#trashed.set(id, contents);
      else assert.ok(claim(contents), `${path} was changed`);
      if (!id || isUnguarded || args.includes("--force") || !["remove", "clean", "prune"].includes(args[0])) continue;
      const dirty = [...files].filter(([file, text]) => !isClean(contents, file, text)).map(([file]) => file);
      requireNone(`${path} was dirty, and removed without force`, dirty);
    }
    for (const [id, contents] of this.#trashed) {
      if (after.entries.has(id)) continue;
      this.#trashed.delete(id);
      if (doomed?.entries?.includes(id)) continue;
      assert.ok(claim(contents), `${id} did not come back as it was`);
      this.tally("restores");
    }
  }
}
