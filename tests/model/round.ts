import { exists } from "../../src/sys/files.ts";
import { basename } from "../../src/sys/path.ts";
import { assert } from "../support/mod.ts";
import { Checker } from "./checker.ts";
import { GW_STEPS, UMBRELLA_STEPS } from "./gw_steps.ts";
import { git, survey } from "./survey.ts";
import { FUNCTIONS, USER_STEPS } from "./user_steps.ts";
import type { World } from "./world.ts";

/** Random steps in one repository. A step is one command of gw's, one act of the user's, or a garbage collection. */
export class Round {
  readonly log: string[] = [];
  readonly #checker: Checker;
  #steps = 0;

  constructor(private world: World, private tally: (event: string) => void) {
    this.#checker = new Checker(world, this.log, (event) => (event === "steps" && this.#steps++, tally(event)));
  }

  async run(steps: number) {
    const { world } = this;
    const commands = world.parts.length ? UMBRELLA_STEPS : GW_STEPS;
    const weights = Object.entries({ ...USER_STEPS, ...commands, "undo <id>": [3], gc: [1.5] });
    const total = weights.reduce((sum, [, [weight]]) => sum + weight, 0);
    world.now = survey(world);
    while (this.#steps < steps) {
      let left = world.random() * total;
      const [drawn] = weights.find(([, [weight]]) => (left -= weight) < 0)!;
      const name = world.now.checkouts.length < 3 && world.chance(0.5) ? "add" : drawn;
      if (name in USER_STEPS) await this.#userStep(name);
      else if (name === "gc") await this.#collectGarbage();
      else if (name !== "undo <id>") await this.#gwStep(name, commands[name][1](world));
      else {
        const id = world.pick([...this.#checker.operations.keys()].slice(-8));
        if (id) await this.#gwStep(name, { args: ["undo", id], changes: "any" });
      }
    }
    await this.#restoreAll();
  }

  async #userStep(name: string) {
    const { world } = this;
    const { repo, parts } = world;
    const finishes = ["abort", "resolve", "move a resolution in"].includes(name);
    const needsOwn = name.startsWith("begin") && !parts.length;
    const { path } = world.checkout((one) => finishes ? one.isUnderWay : !needsOwn || one.path !== repo.path);
    const part = parts.find((one) => one.path === path);
    const script = USER_STEPS[name][1](world);
    this.log.push(`${name} in ${path}: ${script.replace(/\n */g, "; ")}`);
    const colleague = part ? repo.sandbox.folder(`colleagues/${basename(path)}`) : repo.colleague;
    const env = { MAIN: (part ?? repo).path, COLLEAGUE: colleague.path };
    await repo.sandbox.run(["sh", "-c", `${FUNCTIONS}\n${script}`], { cwd: path, env });
    this.#steps++;
    ["steps", "the user's steps"].forEach(this.tally);
    world.now = survey(world);
  }

  async #collectGarbage() {
    const { checkouts, refs } = this.world.now;
    // Git itself does not protect what a merge or a rebase that is under way has set aside.
    if (checkouts.some(({ isUnderWay }) => isUnderWay)) return;
    await this.#checker.collect(() => {
      for (const gitDir of refs.keys()) {
        git(gitDir, "--git-dir=.", "reflog", "expire", "--expire=now", "--all");
        git(gitDir, "--git-dir=.", "gc", "--quiet", "--prune=now");
      }
      if (this.world.largeFiles) git(this.world.repo.path, "lfs", "prune");
    });
  }

  /** One time in eight git fails part of the way through. What the command did is often taken back, and done again. */
  async #gwStep(name: string, command: Parameters<Checker["run"]>[1]) {
    const { world } = this;
    const fault = { call: 1 + Math.floor(world.random() ** 2 * 50), isLasting: world.chance(0.5) };
    let done = await this.#checker.run(name, command, world.chance(0.125) ? fault : undefined);
    for (const chance of [0.4, 0.7]) {
      if (!done || !world.chance(chance)) return;
      if (world.chance(0.3)) await this.#collectGarbage();
      done = await this.#checker.reverse(done);
    }
  }

  /** Being in the trash is worth something only if undo brings it out. */
  async #restoreAll() {
    const { world } = this;
    await this.#collectGarbage();
    await this.#restoreFiles();
    for (const [id, { kind }] of world.now.entries) {
      if (kind === "files") continue;
      await this.#checker.run("undo --as", { args: ["undo", id, "--as", world.unique("back")] });
      assert.ok(!exists(world.repo.gitDir.at(`gw/trash/${id}`).path), `${id} does not come out of the trash`);
    }
    const pins = [...world.now.refs.get(world.repo.gitDir.path)!.keys()].filter((ref) =>
      ref.startsWith("refs/gw/trash/")
    );
    assert.deepEqual(pins, []);
    await this.#restoreFiles();
  }

  /** Runs the command that gw named for each set of displaced files, once the worktree that they came from is there. */
  async #restoreFiles() {
    const { world } = this;
    for (const id of [...this.#checker.namedFiles]) {
      const { path, files } = world.now.entries.get(id) ?? {};
      const home = () => world.now.checkouts.find((one) => one.path === path && one.present);
      if (!files || !home()) continue;
      const known = new Set(this.#checker.namedFiles);
      await this.#checker.run("undo of files", { args: ["undo", id], changes: [path!] });
      const missing = [...files].filter(([file, text]) => home()!.files.get(file) !== text).map(([file]) => file);
      assert.deepEqual(missing, [], `gw undo ${id} does not bring back ${missing.join(", ")}`);
      // What has made way for them would displace them again, without end.
      for (const newer of this.#checker.namedFiles.difference(known)) this.#checker.namedFiles.delete(newer);
    }
  }
}
