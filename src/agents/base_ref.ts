import * as v from "valibot";
import type { Workspace } from "../git/storage/workspace.ts";
import { bestEffort } from "../sys/files.ts";
import { join } from "../sys/path.ts";
import { readAgentSettings } from "./hooks_file.ts";
import { PROJECT_FILES, userFileOf } from "./install.ts";

/** Whether Claude Code's setting `worktree.baseRef` says that a new worktree starts at the local HEAD. */
export function startsAtHead({ root }: Workspace, projectFolder: string): boolean {
  const files = [
    ...[projectFolder, root].map((folder) => join(folder, PROJECT_FILES.claude)),
    join(projectFolder, ".claude/settings.json"),
    userFileOf("claude"),
  ];
  const schema = v.object({ worktree: v.object({ baseRef: v.string() }) });
  const settings = files.map((file) => bestEffort(() => readAgentSettings(file))?.settings);
  return settings.find((one) => v.is(schema, one))?.worktree.baseRef === "head";
}
