import type { Workspace } from "../../git/storage/workspace.ts";
import { exists } from "../../sys/files.ts";
import { note } from "../../ui/messages.ts";

/** In an ordinary clone, a new settings file lies in a worktree and makes it dirty, so the user is told what to do. */
export function noteNewSettingsFile({ layout }: Workspace, file: string): void {
  if (layout === "clone" && exists(file)) note("Commit that file to share it, or have git ignore it.");
}
