// Git LFS keeps a file's content outside git's objects, under its SHA-256, and commits a small pointer to it.

import { resolve } from "../../sys/path.ts";
import type { GitConfig } from "../read/config.ts";
import { commonDirOf } from "./format.ts";
import { gitDirOf } from "./git_dir.ts";

/** The folder with the LFS objects of the repository that `cwd` is the top or the git folder of. */
export function lfsFolder(cwd: string, config: GitConfig): string {
  return resolve(commonDirOf(gitDirOf(cwd) ?? cwd), config.get("lfs.storage") || "lfs", "objects");
}

export function lfsObjectPath(folder: string, digest: string): string {
  return `${folder}/${digest.slice(0, 2)}/${digest.slice(2, 4)}/${digest}`;
}

/** The pointer that git commits for a file with this SHA-256 and size. */
export function lfsPointer(digest: string, size: number): string {
  return `version https://git-lfs.github.com/spec/v1\noid sha256:${digest}\nsize ${size}\n`;
}
