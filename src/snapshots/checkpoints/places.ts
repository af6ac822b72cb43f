import type { Workspace } from "../../git/storage/workspace.ts";
import { readFolder } from "../../sys/files.ts";
import { ownStorePath } from "../store_path.ts";

export function checkpointsPath(workspace: Workspace, ...parts: string[]): string {
  return ownStorePath(workspace, "checkpoints", ...parts);
}

/** The folders of claims of all this user's checkpoints. Each is named after the commit that it keeps. */
export function listHeadClaims(workspace: Workspace): string[] {
  const folder = checkpointsPath(workspace, "commits");
  return readFolder(folder).map(({ name }) => `${folder}/${name}`);
}
