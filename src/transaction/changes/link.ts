import * as v from "valibot";
import type { Workspace } from "../../git/storage/workspace.ts";
import { linksBetween, readLinks, recordedFolder, recordPath } from "../../git/storage/worktree_record.ts";
import { relinkSubmodules } from "../../git/write/submodule_links.ts";
import { writeLinks } from "../../git/write/worktrees.ts";
import { defaultBase } from "../../repository/discover.ts";
import { refreshWorktrees } from "../../repository/repository.ts";
import { NAME_FILE, readWorktreeAt } from "../../repository/worktrees.ts";
import { deleteTree, isFolder } from "../../sys/files.ts";
import { basename, isWithin, join } from "../../sys/path.ts";
import { writeAtomic } from "../../sys/write_atomic.ts";
import { redirectFiles } from "../trash/put.ts";
import { AS_BEFORE, asLeft, halfMade, type Kind, type Locked, worktreeChanged } from "./change.ts";

const LINKS = v.object({ inRecord: v.nullable(v.string()), inFolder: v.nullable(v.string()) });

/** A repair of the links between a worktree's folder and its record, which said that the folder is at `oldPath`. */
export const LINK = v.object({
  kind: v.literal("link"),
  name: v.string(),
  path: v.string(),
  oldPath: v.string(),
  recordId: v.string(),
  before: LINKS,
  after: LINKS,
});

type LinkChange = v.InferOutput<typeof LINK>;

/** Connects `record` with the folder at `path`, which `was` elsewhere or had lost its link. */
export function relinkWorktree(
  locked: Locked,
  was: { name: string; path: string },
  path: string,
  record: string,
): Promise<void> {
  const [before, after] = [readLinks(path, record), linksBetween(path, record)];
  return setLinks(locked, {
    kind: "link",
    name: was.name,
    path,
    oldPath: was.path,
    recordId: basename(record),
    before,
    after,
  });
}

function setLinks(locked: Locked, change: LinkChange): Promise<void> {
  const { transaction, workspace } = locked;
  const { name, path, oldPath } = change;
  const record = recordPath(workspace.gitDir, change.recordId);
  transaction.concerns({ name, path });
  return transaction.change(change, ["worktrees"], async () => {
    writeLinks(path, record, change.after);
    if (recordedFolder(record) !== path) return redirectFiles(locked, path, { name, path: oldPath });
    await relinkSubmodules(path, record);
    redirectFiles(locked, oldPath, readWorktreeAt(workspace, path) ?? { name, path });
  });
}

export const linkKind: Kind<LinkChange> = {
  async compare(change, reversal) {
    const locked = await reversal.lock();
    const { name, path, before, after } = change;
    const record = recordPath(locked.workspace.gitDir, change.recordId);
    if (!isFolder(path) || !isFolder(record)) throw worktreeChanged(name);
    const now = readLinks(path, record);
    const sides = ["inRecord", "inFolder"] as const;
    if (sides.every((side) => now[side] === before[side])) return AS_BEFORE;
    if (sides.some((side) => now[side] !== before[side] && now[side] !== after[side])) throw worktreeChanged(name);
    const reverse = async (): Promise<void> => {
      await setLinks(locked, { ...change, before: now, after: before });
      await refreshWorktrees(locked.repo);
    };
    return sides.every((side) => now[side] === after[side]) ? asLeft(reverse) : halfMade(reverse);
  },

  describe: ({ name }) => `'${name}' gets its links to the repository as they were`,
};

/** Keeps a worktree's name in its record, unless its path gives it. */
export function recordName(workspace: Workspace, record: string, { name, path }: { name: string; path: string }): void {
  if (isWithin(defaultBase(workspace), path)) deleteTree(join(record, NAME_FILE));
  else writeAtomic(join(record, NAME_FILE), name);
}
