import { withoutIgnored } from "../../git/read/checkout.ts";
import { gitDirOf } from "../../git/storage/git_dir.ts";
import { recordOwnLinks } from "../../repository/own_links.ts";
import { packageLinks } from "../../repository/packages.ts";
import type { Repository } from "../../repository/repository.ts";
import { isFolder, realPath } from "../../sys/files.ts";
import { basename, dirname, isWithin, join, relative } from "../../sys/path.ts";
import { editableInstalls } from "../../sys/virtual_env.ts";
import { cmd, listSome } from "../../sys/words.ts";
import { ignoreEverywhere } from "../../transaction/changes/files.ts";

/** Keeps new `links` from counting as untracked files of `target`. */
export async function ignoreLinks(repo: Repository, source: string, target: string, links: string[]): Promise<void> {
  const visible = await withoutIgnored(target, links);
  if (!visible.length) return;
  // info/exclude applies to every worktree, so a line there must not hide a real file that git shows today.
  const shown = await withoutIgnored(source, visible);
  const hidden = visible.filter((link) => !shown.includes(link) && !link.includes("\n"));
  const gitDir = gitDirOf(target);
  if (gitDir) recordOwnLinks(gitDir, visible);
  if (hidden.length) {
    const file = await ignoreEverywhere(repo, hidden);
    repo.reporter.note(
      `Git does not ignore the link ${listSome(hidden)} as it does a folder, so gw added it to ${file}.`,
    );
  }
  if (shown.length) {
    repo.reporter.warn(
      `Git does not ignore the link ${listSome(shown)}, so \`git add -A\` would commit it.`,
      `Put /${shown[0]} in .gitignore or in .git/info/exclude.`,
    );
  }
}

/** Warns where a linked folder leads back to the source's own code, so that edits in the new worktree go unused. */
export function warnOfSharedCode({ reporter }: Repository, source: string, target: string, link: string): void {
  const folder = join(source, link);
  if (!isFolder(folder)) return;
  const packages = basename(link) === "node_modules" ? workspacePackages(source, folder) : [];
  const remedy = `Run ${cmd`rm ${join(target, link)}`} and install again there.`;
  if (packages.length) {
    reporter.warn(
      `Through the link ${link}, the workspace's own packages (${
        listSome(packages)
      }) come from ${source}, not from this worktree.`,
      `${remedy} To have it copied, move it from autoLinkFiles to autoCopyFiles.`,
    );
  } else if (editableInstalls(folder).some((one) => isWithin(source, one.source))) {
    reporter.warn(
      `The linked virtual environment ${link} imports the project from ${source}, not from this worktree.`,
      `${remedy} To have it copied and adjusted, move it from autoLinkFiles to autoCopyFiles.`,
    );
  }
}

/** The entries of a node_modules folder that are links to the project's own folders. */
function workspacePackages(source: string, modules: string): string[] {
  return packageLinks(modules).filter((link) => {
    const real = realPath(link);
    return basename(dirname(link)) !== ".bin" && isWithin(source, real) &&
      !relative(source, real).split("/").includes("node_modules");
  }).map((link) => relative(modules, link));
}
