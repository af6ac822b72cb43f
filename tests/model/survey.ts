// What a repository holds, read with plain git and the file system alone, so that a fault in gw cannot hide itself.
import { createHash } from "node:crypto";
import { exists, readFolder, readLine, readText } from "../../src/sys/files.ts";
import { basename, dirname, join } from "../../src/sys/path.ts";

export interface Checkout {
  path: string;
  record: string;
  branch: string | null;
  present: boolean;
  /** Commits and blobs that it keeps alive. */
  roots: string[];
  files: Map<string, string>;
  /** Equal for two worktrees with the same files, index, HEAD and operation under way. */
  state: string;
}

export interface Survey {
  checkouts: Checkout[];
  /** The trash by id. */
  entries: Map<string, { path: string; files: Map<string, string> }>;
  refs: Map<string, string>;
}

/** What a step is meant to destroy. */
export interface Doomed {
  paths?: string[];
  branches?: string[];
  entries?: string[];
}

export async function git(cwd: string, args: string[], input?: string) {
  const stdin = input === undefined ? "null" : "piped";
  const child = new Deno.Command("git", { args, cwd, stdin, stdout: "piped", stderr: "piped" }).spawn();
  if (input !== undefined) new Blob([input]).stream().pipeTo(child.stdin).catch(() => {});
  const { success, stdout, stderr } = await child.output();
  if (!success) throw new Error(`git ${args.join(" ")}: ${new TextDecoder().decode(stderr)}`);
  return new TextDecoder().decode(stdout).split("\n").filter(Boolean);
}

/** Each file with the id that git would give its content. */
function hashFiles(top: string, below = "", found = new Map<string, string>()) {
  for (const { name, isDirectory } of readFolder(join(top, below))) {
    const file = join(below, name);
    if (name === ".git" || name === "node_modules") continue;
    if (isDirectory) hashFiles(top, file, found);
    else {
      const bytes = Deno.readFileSync(join(top, file));
      found.set(file, createHash("sha1").update(`blob ${bytes.length}\0`).update(bytes).digest("hex"));
    }
  }
  return found;
}

const indexes = new Map<string, string[]>();

async function readIndex(record: string, head: string | undefined | null) {
  if (!exists(join(record, "index"))) {
    // A worktree that was never made ready has none, and counts as having the one that `repair` would give it.
    const format = "--format=H %(objectmode) %(objectname) 0%x09%(path)";
    return head ? await git(record, ["--git-dir=.", "ls-tree", "-r", format, head]) : [];
  }
  const checksum = Deno.readFileSync(join(record, "index")).slice(-20).join();
  if (!indexes.has(checksum)) indexes.set(checksum, await git(record, ["--git-dir=.", "ls-files", "--stage", "-v"]));
  return indexes.get(checksum)!;
}

async function readCheckout(record: string, refs: Map<string, string>): Promise<Checkout> {
  const path = dirname(readLine(join(record, "gitdir"))!);
  const head = readLine(join(record, "HEAD"))!;
  const ref = head.startsWith("ref: ") ? head.slice(5) : readLine(join(record, "rebase-merge/head-name"));
  const commits = [
    head.startsWith("ref: ") ? refs.get(ref!) : head,
    ...["MERGE_HEAD", "rebase-merge/orig-head", "rebase-merge/autostash"].map((file) => readLine(join(record, file))),
  ];
  const [index, files] = [await readIndex(record, commits[0]), hashFiles(path)];
  return {
    path,
    record,
    branch: ref?.replace("refs/heads/", "") ?? null,
    present: exists(join(path, ".git")),
    roots: [...commits.flatMap((id) => id ?? []), ...index.map((line) => line.split(" ")[2])],
    files,
    state: JSON.stringify([commits, index, [...files].sort(), readText(join(record, "rebase-merge/git-rebase-todo"))]),
  };
}

export async function survey(gitDir: string): Promise<Survey> {
  const listing = await git(gitDir, ["for-each-ref", "--format=%(refname) %(objectname)"]);
  const refs = new Map(listing.map((line) => line.split(" ") as [string, string]));
  const inside = (folder: string) => readFolder(join(gitDir, folder)).map(({ name }) => join(gitDir, folder, name));
  const checkouts = [];
  for (const record of inside("worktrees").sort()) checkouts.push(await readCheckout(record, refs));
  const entries = inside("gw/trash").map((folder) => {
    const { path, removedAt } = JSON.parse(readText(join(folder, "manifest.json"))!);
    return { id: basename(folder), path, removedAt, files: hashFiles(join(folder, "files")) };
  });
  // Ids are random, and a seed must give the same run each time.
  entries.sort((a, b) => a.removedAt.localeCompare(b.removedAt));
  return { checkouts, refs, entries: new Map(entries.map((entry) => [entry.id, entry])) };
}

/** Every piece of content in a worktree, a ref or the trash, with a name that it has. Fails if an object is missing. */
export async function contentOf(gitDir: string, { checkouts, entries, refs }: Survey, doomed: Doomed = {}) {
  const doomedRefs = [
    ...doomed.branches?.map((branch) => `refs/heads/${branch}`) ?? [],
    ...doomed.entries?.map((id) => `refs/gw/trash/${id}`) ?? [],
  ];
  const staying = checkouts.filter(({ path }) => !doomed.paths?.includes(path));
  const roots = [
    ...[...refs].filter(([name]) => !doomedRefs.includes(name)).map(([, id]) => id),
    ...staying.flatMap(({ roots }) => roots),
  ];
  const args = ["rev-list", "--objects", "--stdin", "--filter=object:type=blob", "--filter-provided-objects"];
  const blobs = await git(gitDir, args, `${[...new Set(roots)].join("\n")}\n`);
  const content = new Map(blobs.map((line) => [line.slice(0, 40), line.slice(41)]));
  for (
    const { files } of [
      ...staying,
      ...[...entries].filter(([id]) => !doomed.entries?.includes(id)).map(([, e]) => e),
    ]
  ) {
    for (const [file, id] of files) content.set(id, file);
  }
  return content;
}
