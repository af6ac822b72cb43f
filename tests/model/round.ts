import { gitPolicy } from "../../src/git/run.ts";
import { recordFiles } from "../../src/history/record.ts";
import { recover } from "../../src/operations/undo/run_operation.ts";
import { exists } from "../../src/sys/files.ts";
import { join } from "../../src/sys/path.ts";
import { GwError, openRepository, undo } from "../../src/mod.ts";
import { assert, type Repo } from "../support/mod.ts";
import { GW_STEPS, type Licence } from "./gw_steps.ts";
import { contentOf, git, survey } from "./survey.ts";
import { USER_STEPS } from "./user_steps.ts";
import { World } from "./world.ts";

const WEIGHTS = Object.entries({ ...USER_STEPS, ...GW_STEPS, gc: [3] }).map(([name, [weight]]) => ({ name, weight }));

/** Random steps in one repository, with the checks after each. */
export class Round {
  readonly log: string[] = [];
  readonly #world: World;
  /** The state that each trash entry's worktree had. */
  readonly #trashed = new Map<string, string>();
  #content = new Map<string, string>();

  constructor(private repo: Repo, seed: number, private tally: (event: string) => void) {
    this.#world = new World(repo, seed);
  }

  async run(steps: number) {
    await this.#look();
    for (let step = 0; step < steps; step++) {
      let left = this.#world.random() * WEIGHTS.reduce((sum, { weight }) => sum + weight, 0);
      const { name } = WEIGHTS.find(({ weight }) => (left -= weight) < 0)!;
      this.log.push(name);
      if (name in USER_STEPS) await this.#userStep(name);
      else await this.#checked((licence) => name === "gc" ? this.#collectGarbage() : this.#gwStep(name, licence));
    }
    await this.#restoreAll();
  }

  async #look() {
    this.#world.now = await survey(this.repo.gitDir.path);
    this.#content = await contentOf(this.repo.gitDir.path, this.#world.now);
  }

  async #userStep(name: string) {
    const checkout = this.#world.checkout(({ present }) => present);
    if (!checkout) return;
    this.log.push(`  in ${checkout.path}`);
    await USER_STEPS[name][1](this.repo.sandbox.folder(checkout.path), this.#world);
    await this.#look();
  }

  async #collectGarbage() {
    // Git itself does not protect the autostash of a rebase that is under way.
    if (this.#world.now.checkouts.some(({ record }) => exists(join(record, "rebase-merge/autostash")))) return;
    await this.repo.collectGarbage();
    this.tally("gc");
  }

  /** One time in five git fails part of the way through, either once or for good, which defeats the roll-back too. */
  async #gwStep(name: string, licence: Licence) {
    const repo = await openRepository(this.repo.path);
    const path = Deno.env.get("PATH")!;
    const [isFaulty, isLasting] = [this.#world.chance(0.2), this.#world.chance(0.5)];
    let callsLeft = isFaulty ? 1 + Math.floor(this.#world.random() * 12) : Infinity;
    gitPolicy.onCall = (args) => {
      if (--callsLeft !== 0) return;
      this.log.push(`  git fails ${isLasting ? "for good" : "once"} at ${args.join(" ")}`);
      this.tally("faults");
      if (isLasting) Deno.env.set("PATH", "/nowhere");
      throw new GwError("git-failed", "A planted fault.", "");
    };
    const outcome = await GW_STEPS[name][1](repo, this.#world, licence).catch((error) => {
      if (error instanceof GwError) return { code: error.code, message: error.message };
      throw error;
    });
    gitPolicy.onCall = undefined;
    Deno.env.set("PATH", path);
    const said = JSON.stringify(outcome) ?? "";
    this.log.push(`  ${JSON.stringify(licence)} ${said.slice(0, 400)}`);
    assert.doesNotMatch(said, callsLeft > 0 ? /"code":"(internal|file-system|git-|damaged)/ : /"code":"internal/);
    if (recordFiles(repo.workspace, "running").length) {
      this.tally("recoveries");
      await recover(await openRepository(this.repo.path));
    }
    assert.deepEqual(recordFiles(repo.workspace, "running"), [], "a command stays half done");
  }

  /** Runs `step`, which must lose no content and leave each worktree as it was, in its place or in the trash. */
  async #checked(step: (licence: Licence) => Promise<unknown>) {
    const [before, licence]: [World["now"], Licence] = [this.#world.now, {}];
    let expected = this.#content;
    await step(licence);
    // A pin also holds what only a reflog or AUTO_MERGE knew. A restored worktree is compared as a whole, below.
    const restored = [...before.entries.keys()].filter((id) => !this.repo.gitDir.exists(`gw/trash/${id}`));
    const doomed = { ...licence, entries: [...licence.entries ?? [], ...restored] };
    if (doomed.paths || doomed.entries.length) expected = await contentOf(this.repo.gitDir.path, before, doomed);
    await this.#look();
    const lost = [...expected].filter(([id]) => !this.#content.has(id));
    assert.deepEqual(lost, [], "content was lost");

    const after = this.#world.now;
    const unclaimed = after.checkouts.map(({ state }) => state);
    const claim = (state: string) => unclaimed.includes(state) && unclaimed.splice(unclaimed.indexOf(state), 1);
    for (const { path, state, present } of before.checkouts.filter(({ path }) => !licence.paths?.includes(path))) {
      const id = [...after.entries].find(([id, entry]) => !before.entries.has(id) && entry.path === path)?.[0];
      if (!id) assert.ok(claim(state), `${path} was changed`);
      else {
        this.#trashed.set(id, state);
        this.tally("removals");
        if (present && !licence.force) await this.#requireClean(id);
      }
    }
    for (const [id, state] of this.#trashed) {
      if (after.entries.has(id)) continue;
      this.#trashed.delete(id);
      if (licence.entries?.includes(id)) continue;
      assert.ok(claim(state), `${id} did not come back as it was`);
      this.tally("restores");
    }
  }

  async #requireClean(id: string) {
    const entry = this.repo.gitDir.at(`gw/trash/${id}`).path;
    const args = [`--git-dir=${this.repo.gitDir.path}`, "--work-tree=files", "status", "--porcelain", "-uall"];
    Deno.env.set("GIT_INDEX_FILE", join(entry, "record/index"));
    // Compared with the index alone: the HEAD is that of another worktree.
    const changes = await git(entry, ["--no-optional-locks", ...args]).finally(() => Deno.env.delete("GIT_INDEX_FILE"));
    assert.deepEqual(changes.filter((line) => line[1] !== " "), [], `${id} was dirty, and removed without force`);
  }

  /** Being in the trash is worth something only if undo brings it out. */
  async #restoreAll() {
    this.log.push("restore all");
    await this.#checked(() => this.#collectGarbage());
    for (const name of this.#world.now.entries.keys()) {
      await this.#checked(async () => {
        const [{ error }] = await undo(await openRepository(this.repo.path), { name, as: this.#world.unique("back") });
        assert.equal(error, undefined);
      });
    }
    assert.deepEqual([...this.#world.now.refs.keys()].filter((name) => name.startsWith("refs/gw/trash/")), []);
  }
}
