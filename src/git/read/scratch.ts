import { bestEffort, deleteTree, makeTemporaryFolder } from "../../sys/files.ts";
import { LOCAL_JOBS, mapParallel } from "../../sys/parallel.ts";
import { join } from "../../sys/path.ts";
import { gitFailure } from "../failure.ts";
import { fields, git, type GitOptions, tryGit } from "../run.ts";
import { ScratchIndex } from "./scratch_index.ts";

export interface TrialMerge {
  /** With conflict markers in the files that have any. */
  tree: string;
  conflicts: string[];
}

/** A worktree's top folder and its own git folder. */
interface Checkout {
  path: string;
  gitDir: string;
}

const MERGE = ["merge-tree", "--write-tree", "--name-only", "--no-messages", "-z", "--allow-unrelated-histories"];
/** Fewer merges than this do not pay for another process. */
const MERGES_PER_CALL = 40;

/**
 * A temporary object store on top of a repository's own. Git reads both and writes only here, LFS too, so that
 * uncommitted work can be staged, committed and merged without a trace. Disposing of it deletes it.
 */
export class Scratch implements Disposable {
  readonly #folder = makeTemporaryFolder();
  #files = 0;
  /** For any git call that reads or writes these objects. */
  readonly options: GitOptions;

  /** `cwd` is where git runs. Merges follow the `.gitattributes` there. */
  constructor(gitDir: string, readonly cwd: string) {
    Deno.mkdirSync(join(this.#folder, "objects"));
    this.options = {
      env: {
        GIT_OBJECT_DIRECTORY: join(this.#folder, "objects"),
        // Quoted, since a colon would split the path in two.
        GIT_ALTERNATE_OBJECT_DIRECTORIES: `"${join(gitDir, "objects").replace(/["\\]/g, "\\$&")}"`,
        GIT_OPTIONAL_LOCKS: "0",
      },
      hooks: false,
      config: {
        "lfs.storage": join(this.#folder, "lfs"),
        "core.splitIndex": "false",
        "core.safecrlf": "false",
        "core.looseCompression": "0",
        "core.fsync": "none",
        "maintenance.auto": "false",
      },
    };
  }

  /** Lets git read these packs too. */
  addPacks(packs: string[]): void {
    const folder = join(this.#folder, "objects", "pack");
    Deno.mkdirSync(folder, { recursive: true });
    for (const [index, pack] of packs.entries()) {
      for (const ending of [".pack", ".idx"]) Deno.symlinkSync(pack + ending, join(folder, `pack-${index}${ending}`));
    }
  }

  /** Lets git read the objects in this folder too. */
  addFolder(objects: string): void {
    Deno.mkdirSync(join(this.#folder, "objects", "info"), { recursive: true });
    Deno.writeTextFileSync(join(this.#folder, "objects", "info", "alternates"), `${objects}\n`, { append: true });
  }

  /** Packs all that `tips` reach and no ref does. The pack, named without `.pack`, is deleted with the store. */
  async packUnreferenced(tips: string[]): Promise<string> {
    const options = { ...this.options, offline: true };
    const list = ["rev-list", "--objects", "--no-object-names", "--missing=allow-any", "--stdin", "--not", "--all"];
    const objects = await git(this.cwd, list, { ...options, input: tips.map((id) => `${id}\n`).join("") });
    const [base, config] = [this.newFile(), { ...options.config, "pack.packSizeLimit": "0" }];
    const args = ["pack-objects", "--quiet", "--window=0", base];
    return `${base}-${await git(this.cwd, args, { ...options, config, input: `${objects}\n` })}`;
  }

  /** The paths that differ from HEAD or are untracked. A repository inside the worktree ends in a slash. */
  async listEdits(checkout: Checkout): Promise<string[]> {
    const args = ["status", "--porcelain", "-z", "--no-renames", "--untracked-files=all", "--ignore-submodules=dirty"];
    return fields(await git(checkout.path, args, this.#inside(checkout)), "\0").map((entry) => entry.slice(3));
  }

  /** A copy of a worktree's index, for staging into this store. It is deleted with the store. */
  copyIndex(checkout: Checkout): ScratchIndex {
    return new ScratchIndex(checkout.path, {
      copyOf: checkout.gitDir,
      file: this.newFile(),
      git: this.#inside(checkout),
    });
  }

  /** Writes all of `commits` in one call, and gives their ids. */
  async commit(commits: { tree: string; parents: string[] }[]): Promise<string[]> {
    if (!commits.length) return [];
    const author = `gw <gw@localhost> ${Math.floor(Date.now() / 1000)} +0000`;
    const files = commits.map(({ tree, parents }) => {
      const [file, links] = [this.newFile(), parents.map((id) => `parent ${id}\n`).join("")];
      Deno.writeTextFileSync(file, `tree ${tree}\n${links}author ${author}\ncommitter ${author}\n\ngw: trial\n`);
      return `${file}\n`;
    });
    const args = ["hash-object", "-w", "-t", "commit", "--no-filters", "--stdin-paths"];
    return fields(await git(this.cwd, args, { ...this.options, input: files.join("") }));
  }

  /** Merges each pair of commits, many to a call. */
  async merge(pairs: [string, string][]): Promise<TrialMerge[]> {
    const size = Math.max(MERGES_PER_CALL, Math.ceil(pairs.length / navigator.hardwareConcurrency));
    const batches = Map.groupBy(pairs, (_, index) => Math.floor(index / size));
    return (await mapParallel([...batches.values()], LOCAL_JOBS, (batch) => this.#mergeBatch(batch))).flat();
  }

  /** A path that is deleted with the store. */
  newFile(): string {
    return join(this.#folder, String(this.#files++));
  }

  [Symbol.dispose](): void {
    bestEffort(() => deleteTree(this.#folder));
  }

  async #mergeBatch(pairs: [string, string][]): Promise<TrialMerge[]> {
    const input = pairs.map((pair) => `${pair.join(" ")}\n`).join("");
    const batch = await tryGit(this.cwd, [...MERGE, "--stdin"], { ...this.options, input });
    if (batch.ok) return fields(batch.stdout, "\0\0").map((record) => parseMerge(record.slice(2), record[0] === "1"));
    // Git 2.38 has no --stdin.
    return await mapParallel(pairs, LOCAL_JOBS, async (pair) => {
      const result = await tryGit(this.cwd, [...MERGE, ...pair], this.options);
      if (!result.stdout) throw gitFailure(MERGE, result);
      return parseMerge(result.stdout, result.ok);
    });
  }

  /** Naming the git folder keeps git from climbing to an enclosing repository when the worktree is broken. */
  #inside({ path, gitDir }: Checkout): GitOptions {
    return { ...this.options, env: { ...this.options.env, GIT_DIR: gitDir, GIT_WORK_TREE: path } };
  }
}

function parseMerge(output: string, isClean: boolean): TrialMerge {
  const [tree = "", ...files] = fields(output, "\0");
  // A file that is in a folder's way is moved aside, to a name that ends in its commit.
  const conflicts = [...new Set(files.map((file) => file.replace(/~[0-9a-f]{40,}$/, "")))];
  return { tree, conflicts: isClean || conflicts.length ? conflicts : ["(a renamed folder)"] };
}

/**
 * Even `git status` makes LFS store a copy of an edited file. Until the result is disposed of, every git that gw starts
 * stores those copies in `scratch` instead of the repository. Disposing of it deletes `scratch` too.
 */
export function divertLfs(scratch: Scratch): Disposable {
  const count = Number(Deno.env.get("GIT_CONFIG_COUNT")) || 0;
  Deno.env.set(`GIT_CONFIG_KEY_${count}`, "lfs.storage");
  Deno.env.set(`GIT_CONFIG_VALUE_${count}`, scratch.newFile());
  Deno.env.set("GIT_CONFIG_COUNT", String(count + 1));
  return {
    [Symbol.dispose]() {
      Deno.env.set("GIT_CONFIG_COUNT", String(count));
      scratch[Symbol.dispose]();
    },
  };
}
