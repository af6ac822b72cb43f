import { bestEffort, exists } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";

/** The files that `gw init --import` reads, from the top of a worktree. */
export const SOURCES = [
  { tool: "Worktrunk", file: ".config/wt.toml" },
  { tool: "git-worktree-runner", file: ".gtrconfig" },
  { tool: "Cursor", file: ".cursor/worktrees.json" },
] as const;

export type Source = typeof SOURCES[number];

export function importableIn(folder: string): Source[] {
  return SOURCES.filter(({ file }) => bestEffort(() => exists(join(folder, file))));
}
