// Copies that do what was asked, and yet not what the user can have wanted.

import { withoutIgnored } from "../../git/read/checkout.ts";
import { gitDirOf } from "../../git/storage/git_dir.ts";
import { findInstalls, isPackageWorkspace } from "../../repository/packages.ts";
import { SETUP_HOOKS, writtenByHooks } from "../../repository/readiness.ts";
import type { Repository } from "../../repository/repository.ts";
import { exists } from "../../sys/files.ts";
import { basename, join } from "../../sys/path.ts";
import { cmd, listSome } from "../../sys/words.ts";
import { isSample } from "./paths.ts";
import type { CopyRequest, CopyStep } from "./transfer.ts";

const SECRET =
  /^\.env($|\.)|\.(env|pem|key|p12|pfx|jks|keystore|tfvars)$|secret|credential|^\.(npmrc|netrc|dev\.vars)$|^id_[a-z\d]+$/i;

export function looksSecret(file: string): boolean {
  return SECRET.test(basename(file)) && !isSample(basename(file));
}

/** Warns of the new `files` that git shows in the target, if they look secret or the source's branch ignores them. */
export async function warnOfExposedFiles(
  { reporter }: Repository,
  { source, target }: CopyRequest,
  files: string[],
): Promise<void> {
  const visible = await withoutIgnored(target.path, files);
  const visibleInSource = new Set(await withoutIgnored(source, visible));
  const exposed = visible.filter((file) => looksSecret(file) || !visibleInSource.has(file));
  if (!exposed.length) return;
  reporter.warn(
    `Git does not ignore ${listSome(exposed)} in '${target.name}', so \`git add -A\` would commit the copy.`,
    `Put /${exposed[0]} in that branch's .gitignore, or for all branches in .git/info/exclude.`,
  );
}

/** Each package of a workspace may have a node_modules of its own, and finds the wrong packages or none without it. */
export function warnOfMissingModules({ reporter }: Repository, { source, target }: CopyRequest, files: string[]): void {
  if (!files.some((file) => /(^|\/)node_modules\//.test(file)) || !isPackageWorkspace(source)) return;
  const missing = findInstalls(source).filter((folder) =>
    basename(folder) === "node_modules" && exists(join(target.path, folder, "../package.json")) &&
    !exists(join(target.path, folder))
  );
  if (!missing.length) return;
  reporter.warn(
    `node_modules was copied without the workspace's ${listSome(missing)}, so some packages will not be found.`,
    `Install in '${target.name}', or have them all copied: put **/node_modules in autoCopyFiles.`,
  );
}

/** Warns of the files that a plan replaces although a set-up hook has changed them, or names them. */
export function warnOfErasedSetUp(
  { reporter, settings }: Repository,
  { target }: CopyRequest,
  steps: CopyStep[],
): void {
  const gitDir = gitDirOf(target.path);
  const written = gitDir ? writtenByHooks({ gitDir }) : [];
  // What the background hook writes cannot be watched, so a command that may write and names the file counts too.
  const named = SETUP_HOOKS.flatMap((key) => settings[key]).filter((command) => /> *[^ &]|\b(tee|sed)\b/.test(command))
    .flatMap((command) => command.split(/[\s;&|<>"']+/)).map((word) => word.replace(/^(\.|\{path\}|\$GW_PATH)\//, ""));
  const erased = steps.filter(({ action, file }) =>
    action === "replace" && (written.includes(file) || named.includes(file))
  );
  if (!erased.length) return;
  reporter.warn(
    `The copy erases what a hook has written into ${listSome(erased.map(({ file }) => file))} in '${target.name}'.`,
    `${cmd`gw setup ${target.name}`} runs the hooks again. A port in the setting env needs no file.`,
  );
}
