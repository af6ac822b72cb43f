// What a repository holds, read with plain git and the file system alone, so that a fault in gw cannot hide itself.
import { createHash } from "node:crypto";
import { exists, readFolder, readLine, readText } from "../../src/sys/files.ts";
import { basename, dirname, join } from "../../src/sys/path.ts";
import { TEST_GIT } from "../support/programs.ts";
import { pointerTo } from "./large_files.ts";
import type { World } from "./world.ts";

/** Each file's text, by its name. */
type Files = Map<string, string>;

export interface Checkout {
  path: string;
  /** The git folder of its repository. */
  gitDir: string;
  branch: string | null;
  present: boolean;
  isUnderWay: boolean;
  /** Commits and blobs that it keeps alive. */
  roots: string[];
  files: Files;
  /** Equal for two worktrees with the same commit, index, files and operation under way. */
  contents: string;
}

export interface Survey {
  checkouts: Checkout[];
  /** The trash by id, oldest first. */
  entries: Map<string, { path: string; kind: string; command: string; files: Files }>;
  /** By git folder, then by name. */
  refs: Map<string, Map<string, string>>;
  /** All that an undo must give back: each checkout, branch, tag, upstream and base. */
  state: Record<string, string>;
}

export function git(cwd: string, ...args: string[]) {
  const { success, stdout, stderr } = new Deno.Command("git", { args, cwd }).outputSync();
  if (!success) throw new Error(`git ${args.join(" ")} in ${cwd}: ${new TextDecoder().decode(stderr)}`);
  return new TextDecoder().decode(stdout).split("\n").filter(Boolean);
}

const answers = new Map<string, string[]>();

/** Asks git only once while `key`, on which the answer depends, stays the same. */
export function cachedGit(key: string, cwd: string, ...args: string[]) {
  const question = `${args[0]} ${key}`;
  if (!answers.has(question)) answers.set(question, git(cwd, "--git-dir=.", ...args));
  return answers.get(question)!;
}

/** The tests give the newest git reftable and SHA-256. Any other has refs as files, which are quicker to read. */
const HAS_NEW_FORMATS = TEST_GIT === "newest";

/** Asks git about the reftable in `gitDir`, whose list of tables changes with every write. */
function askReftable(gitDir: string, ...args: string[]) {
  return cachedGit(`${args} ${readText(join(gitDir, "reftable/tables.list"))}`, gitDir, ...args);
}

export function blobId(text: string) {
  const bytes = new TextEncoder().encode(text);
  return createHash(HAS_NEW_FORMATS ? "sha256" : "sha1").update(`blob ${bytes.length}\0`).update(bytes).digest("hex");
}

/** The blob that git would make of a file, after its clean filter. */
export function storedId(file: string, text: string) {
  if (file.endsWith(".nb")) return blobId(text.replace(/^output.*\n/gm, ""));
  return blobId(file.endsWith(".bin") ? pointerTo(text) : text);
}

export function inside(folder: string) {
  return readFolder(folder).map(({ name }) => join(folder, name)).sort();
}

export function readFiles(top: string, below = "", found: Files = new Map()) {
  for (const { name, isDirectory } of readFolder(join(top, below))) {
    const file = join(below, name);
    if (name === ".git" || name === "node_modules") continue;
    if (!isDirectory) found.set(file, readText(join(top, file))!);
    else if (!exists(join(top, file, ".git"))) readFiles(top, file, found);
  }
  return found;
}

function readRefs(gitDir: string) {
  if (HAS_NEW_FORMATS) {
    const lines = askReftable(gitDir, "for-each-ref", "--format=%(refname) %(objectname) %(symref)");
    return new Map(lines.map((line) => line.split(" ")).flatMap(([name, id, target]) => target ? [] : [[name, id]]));
  }
  const packed = readText(join(gitDir, "packed-refs"))?.matchAll(/^(\w+) (.*)/gm) ?? [];
  const refs = new Map([...packed].map(([, id, name]) => [name, id]));
  for (const [name, id] of readFiles(gitDir, "refs")) if (!id.startsWith("ref:")) refs.set(name, id.trim());
  return refs;
}

/** A ref such as HEAD, or another of a worktree's own files, as that file would read. */
function readFromRecord(record: string, name: string) {
  if (!HAS_NEW_FORMATS || !["HEAD", "MERGE_AUTOSTASH"].includes(name)) return readLine(join(record, name));
  const format = "--format=%(if)%(symref)%(then)ref: %(symref)%(else)%(objectname)%(end)";
  const [value] = askReftable(record, "for-each-ref", "--include-root-refs", format, name);
  // Git does not list a HEAD whose branch has no commit.
  return value ?? (name === "HEAD" ? `ref: ${askReftable(record, "symbolic-ref", name)}` : null);
}

export function readStashes(gitDir: string, refs: Map<string, string>): string[] {
  if (!HAS_NEW_FORMATS) return readText(join(gitDir, "logs/refs/stash"))?.match(/(?<=^\w+ )\w+/gm) ?? [];
  return refs.has("refs/stash") ? askReftable(gitDir, "rev-list", "--walk-reflogs", "refs/stash") : [];
}

/** Each entry as `<mark> <mode> <object> <stage>\t<file>`. */
function readIndex(record: string, head: string | undefined | null) {
  if (!exists(join(record, "index"))) {
    // A worktree that was never made ready has none, and counts as having the one that `repair` would give it.
    const format = "--format=H %(objectmode) %(objectname) 0%x09%(path)";
    return head ? cachedGit(head, record, "ls-tree", "-r", format, head) : [];
  }
  return cachedGit(Deno.readFileSync(join(record, "index")).slice(-20).join(), record, "ls-files", "--stage", "-v");
}

function readCheckout(gitDir: string, record: string, path: string, refs: Map<string, string>): Checkout {
  const read = (name: string) => readFromRecord(record, name);
  const head = read("HEAD")!;
  const ref = head.startsWith("ref: ") ? head.slice(5) : read("rebase-merge/head-name");
  const underWay = ["MERGE_HEAD", "MERGE_AUTOSTASH", "rebase-merge/orig-head", "rebase-merge/autostash"].map(read);
  const commits = [head.startsWith("ref: ") ? refs.get(ref!) : head, ...underWay];
  const [index, files] = [readIndex(record, commits[0]), readFiles(path)];
  const blobs = index.map((line) => line.split(" ")).flatMap(([, mode, id]) => mode === "160000" ? [] : id);
  return {
    path,
    gitDir,
    branch: ref?.replace("refs/heads/", "") ?? null,
    present: exists(join(path, ".git")),
    isUnderWay: underWay.some(Boolean),
    roots: [...commits.flatMap((id) => id ?? []), ...blobs],
    files,
    contents: [
      `at ${commits.join()} ${read("rebase-merge/git-rebase-todo")}`,
      ...index,
      ...[...files].sort().map((file) => JSON.stringify(file)),
    ].join("\n"),
  };
}

export function survey({ repo, parts }: World): Survey {
  const now: Survey = { checkouts: [], entries: new Map(), refs: new Map(), state: {} };
  const repositories = [
    [repo.gitDir.path, repo.layout === "clone" ? repo.path : null],
    ...parts.map(({ path }) => [repo.gitDir.at(`modules/${basename(path)}`).path, path]),
  ] as [string, string | null][];
  for (const [gitDir, top] of repositories) {
    const refs = readRefs(gitDir);
    now.refs.set(gitDir, refs);
    if (top) now.checkouts.push(readCheckout(gitDir, gitDir, top, refs));
    for (const record of inside(join(gitDir, "worktrees"))) {
      now.checkouts.push(readCheckout(gitDir, record, dirname(readLine(join(record, "gitdir"))!), refs));
    }
    for (const [name, id] of refs) if (/^refs\/(heads|tags)\//.test(name)) now.state[`ref ${gitDir} ${name}`] = id;
    for (const line of cachedGit(readText(join(gitDir, "config"))!, gitDir, "config", "--file=config", "--list")) {
      const [, key, value] = line.match(/^(branch\..*?(?<!gwunpublished))=(.*)/) ?? [];
      if (key) now.state[`config ${gitDir} ${key}`] = value;
    }
  }
  now.checkouts.sort((a, b) => a.path < b.path ? -1 : 1);
  for (const { path, branch, contents } of now.checkouts) now.state[`checkout ${path}`] = `on ${branch}\n${contents}`;
  const entries = inside(repo.gitDir.at("gw/trash").path).map((folder) => ({
    ...JSON.parse(readText(join(folder, "manifest.json"))!),
    files: readFiles(join(folder, "files")),
  }));
  // Ids are random, and a seed must give the same run each time.
  entries.sort((a, b) => a.order - b.order || a.removedAt.localeCompare(b.removedAt));
  for (const entry of entries) now.entries.set(entry.id, entry);
  return now;
}

/** The lines in which two states differ, for a message. */
export function differences(actual: Survey["state"], expected: Survey["state"], keys?: string[]) {
  const only = (sign: string, one = "", other = "") =>
    one.split("\n").filter((line) => line && !other.split("\n").includes(line)).map((line) => `\n  ${sign} ${line}`);
  return (keys ?? Object.keys({ ...actual, ...expected })).filter((key) => actual[key] !== expected[key])
    .map((key) => [key, ...only("+", actual[key], expected[key]), ...only("-", expected[key], actual[key])].join(""));
}
