import { readText } from "../../src/sys/files.ts";
import { assert } from "../support/mod.ts";
import { type Fault, runGw } from "./driver.ts";
import type { Command } from "./gw_steps.ts";
import { takeStock } from "./losses.ts";
import { blobId, differences, inside, type Survey, survey } from "./survey.ts";
import type { World } from "./world.ts";

/** A command that has left a record, with the states that the model saw around it. */
export interface Operation {
  id: string;
  name: string;
  before: Survey;
  after: Survey;
  /** What git had merged by the time that it stopped at a conflict. An undo need not keep it. */
  halfMerged: string[];
}

/** Git may refuse to overwrite an edit. Any other failure of git's is gw's fault. */
const BAD_NEWS = /fault in gw|git \S+ failed(?![^]*would be overwritten)|is damaged|could not be reversed/;

/** A conflict that has been backed out of is made again by its command, not by a redo. */
const NOT_REDONE = /had stopped at a conflict/;

function requireNone(problem: string, cases: string[]) {
  assert.ok(!cases.length, `${problem}:\n${cases.join("\n")}`);
}

/** Whether a file is ignored, as in the index, or one that git is told to pass over. */
function isClean(contents: string, file: string, text: string) {
  return file.endsWith(".env") || new RegExp(`^(H \\d+ ${blobId(text)}|[hsS] .*) 0\t${file}$`, "m").test(contents);
}

/** Runs gw's commands, and holds each to the promises that gw makes. */
export class Checker {
  readonly operations = new Map<string, Operation>();
  readonly #seenRecords = new Set<string>();
  /** The contents that each trash entry's worktree had when it was removed. */
  readonly #trashed = new Map<string, string>();
  #collections = 0;

  constructor(private world: World, private log: string[], private tally: (event: string) => void) {}

  /** Runs a garbage collection, after which all that is in use must still be there. */
  collect(action: () => void) {
    this.log.push("gc");
    action();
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
    const { code, said, faultAt } = await runGw(repo.sandbox, cwd, args, fault);
    if (faultAt) log.push(`  git fails ${fault!.isLasting ? "for good" : "once"} at call ${fault!.call}, ${faultAt}`);
    log.push(`  ${code}: ${said.trim().replaceAll("\n", "\n     ")}`);
    assert.ok(!(faultAt ? /fault in gw/ : BAD_NEWS).test(said), "gw or git broke down");
    assert.ok(code !== 2, "the model's command line is wrong");
    const running = () => inside(repo.gitDir.at("gw/history/running").path).filter((file) => file.endsWith(".jsonl"));
    if (faultAt && running().length) {
      log.push(`  doctor: ${(await runGw(repo.sandbox, repo.path, ["doctor", "--fix"])).said}`);
      this.tally("recoveries");
    }
    requireNone("A command stays half done", running());

    const after = world.now = survey(world);
    const record = this.#newRecord();
    const reversed = this.operations.get(record?.reverses);
    const { lost, made } = findLosses(after, this.#collections, reversed?.halfMerged);
    requireNone("Content was lost", lost);
    if (reversed) this.#checkReversal(reversed, before, after, NOT_REDONE.test(said));
    if (!record && !command.isFinal) {
      requireNone("It left no record of what it changed", differences(after.state, before.state));
    }
    this.#checkWorktrees(command, before, after);
    ["steps", faultAt ? "faults" : `${name}${record ? "" : code ? ", refused" : ", no change"}`].forEach(this.tally);
    if (!record || command.isFinal) return;
    this.operations.set(record.id, {
      id: record.id,
      name,
      before,
      after,
      halfMerged: /conflict/.test(said) ? made : [],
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

  /** The header of a record that has appeared, if its operation is in effect. */
  #newRecord() {
    const files = inside(this.world.repo.gitDir.at("gw/history").path)
      .filter((file) => file.endsWith(".jsonl") && !this.#seenRecords.has(file));
    files.forEach((file) => this.#seenRecords.add(file));
    const standing = files.map((file) => readText(file)!).filter((text) => text.includes('\n{"kept":'));
    return standing.length ? JSON.parse(standing.at(-1)!.split("\n")[0]) : undefined;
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
    const intact = keys.filter((key) => was[key] !== left[key] && found[key] === left[key])
      .filter((key) => !(leavesConflict && /^M \d+ /m.test(was[key] ?? "")))
      .filter((key) => !(isReworked && !left[key]));
    requireNone("The undo did not take this back", differences(now.state, was, intact));
    const foreign = keys.filter((key) => was[key] === left[key] && key.startsWith("ref "));
    requireNone("The undo changed what the operation had not", differences(now.state, found, foreign));
  }

  /** Each worktree that the command is not about is as it was, in some place or in the trash; and comes back so. */
  #checkWorktrees({ args, changes = [], doomed }: Command, before: Survey, after: Survey) {
    const unclaimed = after.checkouts.map(({ contents }) => contents);
    const claim = (contents: string) =>
      unclaimed.includes(contents) && unclaimed.splice(unclaimed.indexOf(contents), 1);
    const added = [...after.entries].filter(([id, { kind }]) => !before.entries.has(id) && kind !== "files");
    for (const { path, contents, files } of changes === "any" ? [] : before.checkouts) {
      if (changes.includes(path) || doomed?.paths?.includes(path)) continue;
      const [id] = added.find(([, entry]) => entry.path === path) ?? [];
      if (id) this.#trashed.set(id, contents);
      else assert.ok(claim(contents), `${path} was changed`);
      if (!id || args.includes("--force") || !["remove", "clean", "prune"].includes(args[0])) continue;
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
