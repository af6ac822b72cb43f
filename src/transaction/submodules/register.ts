import { readGitConfig } from "../../git/read/config.ts";
import { commonDirOf, readFormat } from "../../git/storage/format.ts";
import { gitDirOf } from "../../git/storage/git_dir.ts";
import { setGitConfig } from "../../git/write/config.ts";
import { basename, join } from "../../sys/path.ts";

/**
 * The folder below `modules` for the submodule `name` of the repository at `gitDir`. With
 * extensions.submodulePathConfig one name may lie inside another, so git encodes its slashes.
 */
export function moduleFolder(gitDir: string, name: string, allNames: string[]): string {
  const isNested = allNames.some((other) => name.toLowerCase().startsWith(`${other.toLowerCase()}/`));
  return isNested && readFormat(commonDirOf(gitDir)).submodulePathConfig ? name.replaceAll("/", "%2f") : name;
}

/** Does what `git submodule init` does in the worktree at `top`, so that plain git counts the submodules as active. */
export async function registerSubmodules(
  top: string,
  submodules: { name: string; url: string | null; folder: string }[],
): Promise<void> {
  const config = await readGitConfig(top);
  const commonDir = commonDirOf(gitDirOf(top) ?? top);
  const { submodulePathConfig } = readFormat(commonDir);
  for (const { name, url, folder } of submodules) {
    const section = `submodule.${name}`;
    // Git's submodule commands fail without it. All worktrees share the setting, so it names the main one's folder.
    if (submodulePathConfig && config.get(`${section}.gitdir`) === null) {
      const gitdir = join(basename(commonDir) === ".git" ? ".git" : commonDir, "modules", folder);
      await setGitConfig(top, { [`${section}.gitdir`]: gitdir });
    }
    if (url && config.get(`${section}.url`) === null) {
      await setGitConfig(top, { [`${section}.active`]: "true", [`${section}.url`]: url });
    }
  }
}
