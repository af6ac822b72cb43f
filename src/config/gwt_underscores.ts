// gwt's manual puts keys such as `default_branch` into git's own config file. Git rejects the underscore, and with it
// the whole file, so that no git command works there.

import type { Workspace } from "../git/storage/workspace.ts";
import { GwError } from "../sys/errors.ts";
import { bestEffort, readText } from "../sys/files.ts";
import { join } from "../sys/path.ts";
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
  const path = join(gitDir, "config");
  const lines = bestEffort(() => readText(path))?.split("\n") ?? [];
  let isInSection = false;
  const mended = lines.map((line) => {
    if (/^\s*\[/.test(line)) isInSection = /^\s*\[gwt\]/i.test(line);
    return isInSection ? line.replace(/^\s*\w+(?=\s*=)/, (key) => key.replaceAll("_", "-")) : line;
  });
  const at = lines.findIndex((line, index) => line !== mended[index]);
  return at < 0 ? null : { path, line: at + 1, key: lines[at]?.match(/\w+/)?.[0] ?? "", mended: mended.join("\n") };
}
