import { exists } from "../../src/sys/files.ts";
import { dirname, join } from "../../src/sys/path.ts";
import type { Sandbox } from "./sandbox.ts";

export const LAYOUTS = ["clone", "workspace", "bare", "gw-tools"] as const;
export type Layout = typeof LAYOUTS[number];

const MERGE_FLAGS = { merge: "--no-ff", "fast-forward": "--ff-only", squash: "--squash" };

/** A folder in which a test writes files and runs git and gw. */
export class Tree {
  constructor(readonly sandbox: Sandbox, readonly path: string) {}

  at(path: string) {
    return new Tree(this.sandbox, join(this.path, path));
  }

  /** Runs gw here, whatever its exit status. */
  gw(...args: string[]) {
    return this.sandbox.run(["gw", ...args], { cwd: this.path });
  }

  /** Runs gw here, and fails the test unless it succeeds. */
  async ok(...args: string[]) {
    return (await this.gw(...args)).expect(0);
  }

  /** Runs gw here, fails the test unless it exits with 1, and gives its stderr. */
  async refused(...args: string[]) {
    return (await this.gw(...args)).expect(1).stderr;
  }

  tryGit(...args: string[]) {
    return this.sandbox.run(["git", ...args], { cwd: this.path });
  }

  /** Runs git here, which must succeed, and gives its output. */
  async git(...args: string[]) {
    return (await this.tryGit(...args)).expect(0).text;
  }

  async write(file: string, content: string | Uint8Array = `${file}\n`, mode?: number) {
    await Deno.mkdir(dirname(join(this.path, file)), { recursive: true });
    await Deno.writeFile(
      join(this.path, file),
      typeof content === "string" ? new TextEncoder().encode(content) : content,
      { mode },
    );
    return this;
  }

  read(file: string) {
    return Deno.readTextFile(join(this.path, file));
  }

  exists(file = ".") {
    return exists(join(this.path, file));
  }

  async commit(file: string, content?: string) {
    await this.write(file, content);
    await this.git("add", "-f", "--", file);
    await this.git("commit", "-qm", `Change ${file}`);
    return this;
  }

  /** Publishes the current branch. */
  async push() {
    await this.git("push", "-qu", "origin", "HEAD");
    return this;
  }

  head() {
    return this.git("rev-parse", "HEAD");
  }

  branch() {
    return this.git("branch", "--show-current");
  }

  async branches() {
    return (await this.git("for-each-ref", "--format=%(refname:lstrip=2)", "refs/heads")).split("\n").filter(Boolean);
  }

  status() {
    return this.git("status", "--porcelain", "--untracked-files=all");
  }
}

/** A clone in one of the four layouts, standing in the worktree of main. */
export class Repo extends Tree {
  readonly root: Tree;
  readonly gitDir: Tree;
  /** The remote's address. */
  readonly url: string;
  /** Another clone of the remote. */
  readonly colleague: Tree;

  private constructor(
    sandbox: Sandbox,
    remote: { url: string; colleague: Tree },
    readonly layout: Layout,
    root: string,
  ) {
    super(sandbox, layout === "clone" ? root : join(root, "main"));
    this.root = new Tree(sandbox, root);
    this.gitDir = this.root.at({ clone: ".git", "gw-tools": ".git", workspace: ".bare", bare: "." }[layout]);
    this.url = remote.url;
    this.colleague = remote.colleague;
  }

  static async clone(sandbox: Sandbox, remote: { url: string; colleague: Tree }, layout: Layout, root: string) {
    const repo = new Repo(sandbox, remote, layout, root);
    const isBare = layout === "workspace" || layout === "bare";
    await sandbox.folder().git(
      "clone",
      "-q",
      ...(isBare ? ["--bare", remote.url, repo.gitDir.path] : [remote.url, root]),
    );
    if (layout === "workspace") await repo.root.write(".git", "gitdir: ./.bare\n");
    if (layout === "gw-tools") {
      await repo.root.git("switch", "-q", "--orphan", "gw_root");
      await repo.root.git("commit", "-q", "--allow-empty", "-m", "Root");
    }
    if (layout !== "clone") await repo.root.git("worktree", "add", "-q", "main", "main");
    return repo;
  }

  /** Where the worktree `name` belongs, whether it exists or not. */
  place(name: string) {
    return new Tree(this.sandbox, join(this.layout === "clone" ? `${this.root.path}.worktrees` : this.root.path, name));
  }

  /** A worktree on a new branch, made with plain git. */
  async worktree(branch: string, start = "main") {
    await this.git("worktree", "add", "-q", "--no-track", "-b", branch, this.place(branch).path, start);
    return this.place(branch);
  }

  /** A worktree made with `gw add`. */
  async add(...args: string[]) {
    return new Tree(this.sandbox, (await this.ok("add", ...args)).text);
  }

  /** Writes `<root>/.gw/config.json`. */
  async configure(settings: object) {
    await this.root.write(".gw/config.json", JSON.stringify(settings, null, 2));
  }

  /** The rows of `gw list --json`, by name. */
  async listed() {
    const rows = (await this.ok("list", "--json")).json;
    return Object.fromEntries(rows.map((row: { name: string }) => [row.name, row]));
  }

  /** A commit that a colleague pushes to `branch` of the remote. */
  async upstreamCommit(file: string, content?: string, branch = "main") {
    await this.colleague.git("fetch", "-q", "--prune");
    const known = (await this.colleague.tryGit("rev-parse", "--verify", `origin/${branch}`)).code === 0;
    await this.colleague.git("checkout", "-q", "--no-track", "-B", branch, `origin/${known ? branch : "main"}`);
    await (await this.colleague.commit(file, content)).push();
    return await this.colleague.head();
  }

  /** Lands a published branch on the remote's main, as a forge would, and fetches the result. */
  async land(branch: string, how: "merge" | "fast-forward" | "rebase" | "squash") {
    const forge = this.colleague;
    await forge.git("fetch", "-q");
    await forge.git("checkout", "-q", "-B", "main", "origin/main");
    if (how === "rebase") await forge.git("cherry-pick", "-x", `main..origin/${branch}`);
    else await forge.git("merge", "-q", MERGE_FLAGS[how], `origin/${branch}`);
    if (how === "squash") await forge.git("commit", "-qm", `Squash ${branch}`);
    await forge.git("push", "-q", "origin", "main", `:${branch}`);
    await this.git("fetch", "-q", "--prune");
  }

  /** Makes git forget every object that no ref holds. */
  async collectGarbage() {
    await this.git("reflog", "expire", "--expire=now", "--all");
    await this.git("gc", "-q", "--prune=now");
  }
}
