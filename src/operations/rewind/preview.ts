import { Scratch } from "../../git/read/scratch.ts";
import { ScratchIndex } from "../../git/read/scratch_index.ts";
import { hashFiles } from "../../git/storage/object_folder.ts";
import type { Repository } from "../../repository/repository.ts";
import { LARGEST_FILE, objectOf } from "../../snapshots/checkpoints/contents.ts";
import { blobFolder } from "../../snapshots/checkpoints/folder.ts";
import { contentsOf } from "../../snapshots/checkpoints/series.ts";
import { gitModeOf, statFile } from "../../snapshots/disk.ts";
import { type Preview, readPatch } from "../../status/preview.ts";
import { Planner } from "./plan.ts";
import type { Moment } from "./timelines.ts";

/**
 * The difference that a rewind would make to the files. For a worktree that is gone, the files that were uncommitted.
 */
export async function previewRewind(repo: Repository, moment: Moment, only?: string[]): Promise<Preview> {
  const { timeline: { worktree, series, path: top }, checkpoint } = moment;
  const plan = worktree && await (await Planner.read(repo, worktree, series.id)).plan(moment, { only });
  const write = plan?.write ??
    [...contentsOf(series, checkpoint).paths].flatMap(([path, { file }]) => file ? { path, entry: file } : []);
  using scratch = new Scratch(repo.workspace.gitDir, repo.root);
  scratch.addFolder(blobFolder(repo.workspace).path);

  const present = [...plan ? write.map(({ path }) => path) : [], ...plan?.remove ?? []].flatMap((path) => {
    const info = statFile(`${top}/${path}`);
    return info?.isFile && info.size <= LARGEST_FILE ? { path, mode: gitModeOf(info.mode ?? 0) } : [];
  });
  const blobs = await hashFiles(repo.root, present.map(({ path }) => `${top}/${path}`), {
    ...scratch.options,
    write: true,
  });
  const treeWith = async (entries: { path: string; mode: string; object: string }[]): Promise<string> => {
    using index = new ScratchIndex(repo.root, { file: scratch.newFile(), git: scratch.options });
    await index.setEntries(entries);
    return await index.writeTree();
  };
  const before = await treeWith(present.map((file, at) => ({ ...file, object: blobs[at] ?? "" })));
  const after = await treeWith(
    write.map(({ path, entry }) => ({ path, mode: gitModeOf(parseInt(entry, 8)), object: objectOf(entry) })),
  );
  return await readPatch(scratch, { cwd: repo.root, range: `${before}..${after}`, options: scratch.options });
}
