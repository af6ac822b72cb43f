import { GwError } from "../../sys/errors.ts";
import { git } from "../run.ts";

/**
 * Gives git's version.
 * @throws if git is missing or older than 2.38, the first whose `merge-tree` can try a merge without a worktree.
 */
export async function requireGit(): Promise<string> {
  const [version = "", major, minor] = (await git("/", ["version"])).match(/(\d+)\.(\d+)[.\d]*/) ?? [];
  if (Number(major) > 2 || (Number(major) === 2 && Number(minor) >= 38)) return version;
  throw new GwError("git-too-old", `git ${version} is too old for gw.`, "Install git 2.38 or later.");
}
