import { join } from "../../sys/path.ts";

/** `workspace` is a `.bare` folder with the worktrees beside it; `clone` is an ordinary clone. */
export type Layout = "workspace" | "gw-tools" | "bare" | "clone";

/** Where a repository's parts are. All paths are absolute and free of symlinks. */
export interface Workspace {
  layout: Layout;
  root: string;
  /** The git folder that all worktrees share. */
  gitDir: string;
  /** The folder that gw was called from. */
  cwd: string;
  /** The top of the submodule that holds `cwd`, if the repository is its superproject. */
  submodule?: string;
}

/** A path in the folder where gw keeps its own state. */
export function statePath(workspace: Pick<Workspace, "gitDir">, ...parts: string[]): string {
  return join(workspace.gitDir, "gw", ...parts);
}

export function hasMainWorktree({ layout }: Workspace): boolean {
  return layout === "clone" || layout === "gw-tools";
}
