// Whether what the user wrote is still somewhere. Each line that a user's step writes is `content-<number>`.
import { readText } from "../../src/sys/files.ts";
import { join } from "../../src/sys/path.ts";
import { blobId, cachedGit, inside, type Survey } from "./survey.ts";

/** What a step is meant to destroy. */
export interface Doomed {
  paths?: string[];
  branches?: string[];
  entries?: string[];
}

const linesOf = (text: string) => text.match(/^content-\d+$/gm) ?? [];

/** The objects that refs, stashes, HEADs and indexes reach. Throws if one is missing. `epoch` counts the gcs. */
function reachable({ checkouts, refs }: Survey, epoch: number, { paths = [], branches = [] }: Doomed = {}) {
  return new Set([...refs].flatMap(([gitDir, named]) => {
    const stashes = readText(join(gitDir, "logs/refs/stash"))?.match(/(?<=^\w+ )\w+/gm) ?? [];
    const roots = new Set([
      ...[...named].filter(([name]) => !branches.includes(name.replace("refs/heads/", ""))).map(([, id]) => id),
      ...checkouts.filter((one) => one.gitDir === gitDir && !paths.includes(one.path)).flatMap(({ roots }) => roots),
      ...stashes,
    ]);
    const args = ["--objects", "--no-object-names", "--filter=object:type=blob", "--filter-provided-objects"];
    return cachedGit(`${gitDir} ${epoch} ${[...roots].sort()}`, gitDir, "rev-list", ...args, ...roots);
  }));
}

/** The objects in the packs of the trash and of the records. */
function packed({ refs }: Survey) {
  const [gitDir] = refs.keys();
  const folders = [
    ...inside(join(gitDir, "gw/trash")).map((entry) => join(entry, "objects")),
    ...inside(join(gitDir, "gw/history")).filter((name) => name.endsWith(".objects")).flatMap(inside),
  ];
  const indexes = folders.flatMap(inside).filter((file) => file.endsWith(".idx"));
  return new Set(
    indexes.flatMap((file) => cachedGit(file, gitDir, "verify-pack", "-v", file).map((l) => l.slice(0, 40))),
  );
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
  const unsaved = filesOf(before, doomed).filter(({ text }) => !committed.has(blobId(text)) && !/^<{7}/m.test(text));
  return (after: Survey, epoch: number, worthless: string[] = []) => {
    const [inGit, files] = [reachable(after, epoch), filesOf(after)];
    const lines = new Set(files.flatMap(({ text }) => linesOf(text)));
    const gone = [...stored].filter((id) => !inGit.has(id) && !worthless.includes(id) && id !== blobId(""));
    const kept = new Set(gone.length ? [...packed(after), ...files.map(({ text }) => blobId(text))] : []);
    // An uncommitted line must stay where the user can see it: a pack is not enough.
    const mine = (file: string, text: string) => {
      if (linesOf(text).every((line) => lines.has(line))) return [];
      const committed = committedLines(before, file);
      return newest(linesOf(text).filter((line) => !committed.includes(line)));
    };
    const lost = [
      ...gone.filter((id) => !kept.has(id)).map((id) => `the blob ${id}`),
      ...unsaved.filter(({ file, text }) =>
        !inGit.has(blobId(text)) && mine(file, text).some((line) => !lines.has(line))
      )
        .map(({ file, text }) => `${mine(file, text)} in ${file}`),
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
