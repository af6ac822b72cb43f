import { gitDirOf, isDotGitName, isRecord } from "../../git/storage/git_dir.ts";
import { unlessForbidden, unlessMissing } from "../../sys/files.ts";

/** A folder with more untracked files than this is most likely a dependency or a build's output that nobody ignored. */
const MOST_FILES = 10_000;

type Found = [path: string, facts: { ignored?: true; leftOut?: "many-files" | "repository" | "unreadable" }][];

/**
 * The untracked and ignored files one by one, from what `git status` lists. Ignored folders are passed over. gw looks
 * into an untracked folder itself, since git could not be stopped once it has seen too many files.
 */
export function listUntrackedFiles(top: string, untracked: string[], ignored: string[]): Found {
  const isIgnored = new Set(ignored);
  const isFile = (path: string): boolean => !path.endsWith("/");
  const loose: Found = [
    ...untracked.filter(isFile).map((path): Found[number] => [path, {}]),
    ...ignored.filter(isFile).map((path): Found[number] => [path, { ignored: true }]),
  ];
  const byFolder = Map.groupBy(loose, ([path]) => path.slice(0, path.lastIndexOf("/") + 1));
  return [
    ...[...byFolder].flatMap(([folder, files]) => files.length > MOST_FILES ? tooMany(folder || "./") : files),
    ...untracked.filter((path) => !isFile(path)).flatMap((folder) => listFolder(top, folder, isIgnored)),
  ];
}

function tooMany(folder: string): Found {
  return [[folder, { leftOut: "many-files" }]];
}

/** If just one folder inside has too many files, as a new project's `node_modules` may, the rest is kept. */
function listFolder(top: string, folder: string, ignored: Set<string>): Found {
  const gitDir = gitDirOf(`${top}/${folder}`);
  // Another worktree has checkpoints of its own.
  if (gitDir) return isRecord(gitDir) ? [] : [[folder, { leftOut: "repository" }]];
  const entries = unlessForbidden(() => unlessMissing(() => Deno.readDirSync(`${top}/${folder}`)) ?? []);
  if (!entries) return [[folder, { leftOut: "unreadable" }]];
  const found: Found = [];
  let crowded = 0;
  for (const { name, isDirectory } of entries) {
    const path = isDirectory ? `${folder}${name}/` : folder + name;
    if (ignored.has(path) || isDotGitName(name)) continue;
    const inside: Found = isDirectory ? listFolder(top, path, ignored) : [[path, {}]];
    crowded += inside.filter(([, { leftOut }]) => leftOut === "many-files").length;
    found.push(...inside);
    if (found.length - crowded > MOST_FILES || crowded > 1) return tooMany(folder);
  }
  return found;
}
