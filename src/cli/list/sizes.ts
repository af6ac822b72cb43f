import type { Repository } from "../../repository/repository.ts";
import { measureWorktrees } from "../../status/sizes.ts";
import { byteSize } from "../../ui/format.ts";
import type { Row } from "../../ui/worktree_cells.ts";

/** Gives `rows` their sizes, and gives the line that sums them up. */
export async function fillSizes(repo: Repository, rows: Row[]): Promise<string> {
  const { sizes, store } = await measureWorktrees(repo, rows.map(({ path }) => path));
  for (const row of rows) row.disk = sizes.get(row.path);
  const total = (part: "size" | "rebuildable"): string =>
    byteSize([...sizes.values()].reduce((sum, one) => sum + one[part], 0));
  return `In all ${total("size")}, of which ${total("rebuildable")} can be rebuilt. ` +
    `gw's own store, with the trash and the checkpoints, takes ${byteSize(store)}.`;
}
