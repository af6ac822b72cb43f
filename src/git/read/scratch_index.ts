import { deleteTree, makeTemporaryFolder } from "../../sys/files.ts";
import { git, type GitOptions, literal } from "../run.ts";
import { copyIndex, type IndexEntry, readIndex } from "../storage/index_file.ts";
import { indexInfo, type TreeEntry } from "./trees.ts";

/** Where a scratch index lives, and what it starts as. */
export interface ScratchIndexOptions {
  /** The git folder whose index it starts as a copy of. Otherwise it starts empty. */
  copyOf?: string;
  /** By default a file in a temporary folder of its own. */
  file?: string;
  /** For every git call on it. */
  git?: GitOptions;
}

/** An index of gw's own, in which trees are built without touching a worktree's index. Disposing of it deletes it. */
export class ScratchIndex implements Disposable {
  readonly file: string;
  /** Makes a git call use this index. */
  readonly options: GitOptions;
  readonly #folder: string | null;

  constructor(private readonly cwd: string, { copyOf, file, git = {} }: ScratchIndexOptions = {}) {
    this.#folder = file ? null : makeTemporaryFolder();
    this.file = file ?? `${this.#folder}/index`;
    this.options = {
      ...git,
      // The user's post-index-change hook is about the real index.
      hooks: false,
      env: { ...git.env, GIT_INDEX_FILE: this.file },
      config: { ...git.config, "core.fsmonitor": "false", "core.splitIndex": "false", "core.safecrlf": "false" },
    };
    try {
      if (copyOf) copyIndex(copyOf, this.file);
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
  }

  #git(args: string[], input?: string): Promise<string> {
    return git(this.cwd, args, { ...this.options, input });
  }

  async readTree(tree: string): Promise<void> {
    await this.#git(["read-tree", "--reset", "--no-sparse-checkout", tree]);
  }

  /** Setting an entry again drops its marks, such as assume-unchanged. Mode `0` takes the path out. */
  async setEntries(entries: Pick<IndexEntry, "mode" | "object" | "path">[]): Promise<void> {
    const input = entries.map(({ mode, object, path }) => `${mode} ${object}\t${path}\0`).join("");
    if (input) await this.#git(["update-index", "-z", "--index-info"], input);
  }

  /** Gives these paths the entries that they have in HEAD. */
  async unstage(files: string[]): Promise<void> {
    if (files.length) await this.#git(["reset", "--quiet", "--no-refresh", "--", ...files.map(literal)]);
  }

  /** Stages every tracked file, and also the `others`, even if they are ignored. */
  async stageTracked(others: string[]): Promise<void> {
    await this.#git(["add", "--update", "--sparse"]);
    const fromInput = ["--pathspec-from-file=-", "--pathspec-file-nul"];
    if (others.length) await this.#git(["add", "--force", "--sparse", ...fromInput], others.map(literal).join("\0"));
  }

  /** Stages what `git add --all` would, except for the folders `without`. */
  async stageAll(without: string[]): Promise<void> {
    await this.#git(["add", "--all", "--sparse", "--", ...without.map((folder) => `:(exclude,literal)${folder}`)]);
  }

  /** The sides of the conflicts in it. */
  async conflicts(): Promise<IndexEntry[]> {
    return (await readIndex(this.cwd, { env: this.options.env })).filter(({ stage }) => stage > 0);
  }

  writeTree(): Promise<string> {
    return this.#git(["write-tree", "--missing-ok"]);
  }

  /** Writes its files below `folder`, with the filters and line ends of a checkout. */
  async checkOutInto(folder: string): Promise<void> {
    await this.#git(["checkout-index", "--all", `--prefix=${folder}/`]);
  }

  [Symbol.dispose](): void {
    deleteTree(this.#folder ?? this.file);
  }
}

/** `tree` with these paths, quoted as in a `TreeDiff`, set or taken out. */
export async function editTree(cwd: string, tree: string, entries: [string, TreeEntry][]): Promise<string> {
  if (!entries.length) return tree;
  using index = new ScratchIndex(cwd);
  await index.readTree(tree);
  await git(cwd, ["update-index", "--index-info"], { ...index.options, input: indexInfo(entries, tree) });
  return await index.writeTree();
}
