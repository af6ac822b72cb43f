// gwt's manual puts keys such as `default_branch` into git's own config file. Git rejects the underscore, and with it
// the whole file, so that no git command works there.

import { findUnderscoreKey, sharedConfigFileOf } from "../git/storage/config_file.ts";
import type { Workspace } from "../git/storage/workspace.ts";
import { GwError } from "../sys/errors.ts";
import { bestEffort, readText } from "../sys/files.ts";
import { writeAtomic } from "../sys/write_atomic.ts";

/** The error that explains why git fails in this repository, if that is the cause. */
export function gwtUnderscoreError(workspace: Workspace): GwError | null {
  const found = findUnderscores(workspace);
  return found && new GwError(
    "invalid-config",
    `${found.path}:${found.line}: git rejects the underscore in '${found.key}', so no git command works here.`,
    "`gw repair` writes gwt's keys with dashes, which git and gw both read. Or move the [gwt] section to .gwtrc.",
  );
}

/** Writes those keys with dashes. Gives the file's path if that changed it. */
export function mendGwtUnderscores(workspace: Workspace): string | null {
  const found = findUnderscores(workspace);
  if (found) writeAtomic(found.path, found.mended);
  return found?.path ?? null;
}

function findUnderscores({ gitDir }: Workspace): { path: string; line: number; key: string; mended: string } | null {
  const path = sharedConfigFileOf(gitDir);
  const found = findUnderscoreKey(bestEffort(() => readText(path)) ?? "", "gwt");
  return found && { path, ...found };
}
