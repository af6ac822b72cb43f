// Whether what the user wrote is still somewhere. Each line that a user's step writes is `content-<number>`, or
// in a notebook `output-<number>`, which the clean filter strips, so that only the disk has it.
import { readText } from "../../src/sys/files.ts";
import { join } from "../../src/sys/path.ts";
import { storedIn } from "../support/keeping.ts";
import { pointerTo } from "./large_files.ts";
import { blobId, cachedGit, inside, readStashes, storedId, type Survey } from "./survey.ts";

/** What a step is meant to destroy. */
export interface Doomed {
  paths?: string[];
  branches?: string[];
  entries?: string[];
}

const linesOf = (text: string): string[] => text.match(/^content-\d+$/gm) ?? [];
const outputsOf = (text: string) => text.match(/^output-\d+$/gm) ?? [];

/** The objects that refs, stashes, HEADs and indexes reach. Throws if one is missing. `epoch` counts the gcs. */
function reachable({ checkouts, refs }: Survey, epoch: number, { paths = [], branches = [] }: Doomed = {}) {
  return new Set([...refs].flatMap(([gitDir, named]) => {
    const roots = new Set([
      ...[...named].filter(([name]) => !branches.includes(name.replace("refs/heads/", ""))).map(([, id]) => id),
      ...checkouts.filter((one) => one.gitDir === gitDir && !paths.includes(one.path)).flatMap(({ roots }) => roots),
      ...readStashes(gitDir, named),
    ]);
    const args = ["--objects", "--no-object-names", "--filter=object:type=blob", "--filter-provided-objects"];
    return cachedGit(`${gitDir} ${epoch} ${[...roots].sort()}`, gitDir, "rev-list", ...args, ...roots);
  }));
}

/** Those of the large files, by their texts, to which git still has a pointer. */
export function largeFilesInUse(now: Survey, epoch: number, texts: string[]) {
  const inGit = reachable(now, epoch);
  return texts.filter((text) => inGit.has(blobId(pointerTo(text))));
}

/** The objects in the store, packed or as raw files, and in the packs that a trash entry or a record has for itself. */
function keptByGw({ refs }: Survey) {
  const [gitDir] = refs.keys();
  const folders = [
    ...inside(join(gitDir, "gw/trash")).map((entry) => join(entry, "objects")),
    ...inside(join(gitDir, "gw/history")).filter((name) => name.endsWith(".objects")).flatMap(inside),
  ];
  const indexes = [...storedIn(gitDir, "packs"), ...folders.flatMap(inside)].filter((file) => file.endsWith(".idx"));
  return [
    ...indexes.flatMap((file) => cachedGit(file, gitDir, "verify-pack", "-v", file).map((line) => line.split(" ")[0])),
    ...storedIn(gitDir, "files").map((file) => blobId(readText(file) ?? "")),
  ];
}

function filesOf({ checkouts, entries }: Survey, doomed: Doomed = {}) {
  return [
    ...checkouts.filter(({ path }) => !doomed.paths?.includes(path)),
    ...[...entries].filter(([id]) => !doomed.entries?.includes(id)).map(([, entry]) => entry),
  ].flatMap(({ files, path }) => [...files].map(([file, text]) => ({ file: join(path, file), text })));
}

/** Takes stock before a step. Gives a function that lists, after it, what the step has lost and what it has made. */
export function takeStock(before: Survey, epoch: number, doomed: Doomed) {
  // What only a pin of the trash holds is an old default branch, which goes when its entry is restored.
  const pins = [...before.refs.values()].flatMap((named) => [...named.keys()]).filter((ref) =>
    ref.startsWith("refs/gw/trash/")
  );
  const stored = reachable(before, epoch, { ...doomed, branches: [...doomed.branches ?? [], ...pins] });
  const committed = reachable(before, epoch);
  const unsaved = filesOf(before, doomed).filter(({ file, text }) =>
    !committed.has(storedId(file, text)) && !/^<{7}/m.test(text)
  );
  const outputs = filesOf(before, doomed).flatMap(({ file, text }) => outputsOf(text).map((line) => ({ file, line })));
  return (after: Survey, epoch: number, worthless: string[] = []) => {
    const [inGit, files] = [reachable(after, epoch), filesOf(after)];
    const lines = new Set(files.flatMap(({ text }) => [...linesOf(text), ...outputsOf(text)]));
    const gone = [...stored].filter((id) => !inGit.has(id) && !worthless.includes(id) && id !== blobId(""));
    const kept = new Set(
      gone.length ? [...keptByGw(after), ...files.map(({ file, text }) => storedId(file, text))] : [],
    );
    // An uncommitted line must stay where the user can see it: the store is not enough.
    const mine = (file: string, text: string) => {
      if (linesOf(text).every((line) => lines.has(line))) return [];
      const committed = committedLines(before, file);
      return newest(linesOf(text).filter((line) => !committed.includes(line)));
    };
    const lost = [
      ...gone.filter((id) => !kept.has(id)).map((id) => `the blob ${id}`),
      ...unsaved.filter(({ file, text }) =>
        !inGit.has(storedId(file, text)) && mine(file, text).some((line) => !lines.has(line))
      )
        .map(({ file, text }) => `${mine(file, text)} in ${file}`),
      ...outputs.filter(({ line }) => !lines.has(line)).map(({ file, line }) => `${line} in ${file}`),
    ];
    return { lost, made: [...inGit].filter((id) => !committed.has(id)) };
  };
}

/** The lines that the commit of the file's worktree had. */
function committedLines({ checkouts }: Survey, file: string) {
  const { gitDir, roots } = checkouts.findLast(({ path }) => file.startsWith(`${path}/`)) ?? {};
  return gitDir && roots ? linesOf(cachedGit(roots[0], gitDir, "grep", "-h", "", roots[0]).join("\n")) : [];
}

/** The older lines of a file may be those of a merge that is under way, which git is free to replace. */
function newest(lines: string[]) {
  return lines.toSorted((a, b) => Number(a.slice(8)) - Number(b.slice(8))).slice(-1);
}
