// What gw has kept, read from its files, and the kinds of work that git does not see.
import { readFolder, readText } from "../../src/sys/files.ts";
import { join } from "../../src/sys/path.ts";
import type { Repo } from "./repo.ts";
import type { Sandbox } from "./sandbox.ts";

/** The line of `.gitattributes` that goes with `stripOutputs`. */
export const NOTEBOOKS = "*.nb filter=notebook\n";

/** Sets up a filter like nbstripout: a notebook's lines that start with `output` stay on the disk, and out of git. */
export async function stripOutputs(sandbox: Sandbox) {
  await sandbox.folder().git("config", "--global", "filter.notebook.clean", "sed /^output/d");
  await sandbox.folder().git("config", "--global", "filter.notebook.smudge", "cat");
}

/** The line of `.gitattributes` that goes with `useLfs`. */
export const LARGE_FILES = "*.bin filter=lfs -text\n";

export function useLfs(sandbox: Sandbox) {
  return sandbox.folder().git("lfs", "install", "--skip-repo");
}

/** The start of a command line that runs a program with its clock wrong by `seconds`. It needs `faketime`. */
export function withClockOff(seconds: number) {
  return [
    "env",
    "NO_FAKE_STAT=1",
    "faketime",
    "-m",
    "--exclude-monotonic",
    "-f",
    `${seconds < 0 ? "" : "+"}${seconds}`,
  ];
}

/** The ids of the trash entries for which gw's output gives the command that brings them back. */
export function namedEntries(said: string) {
  return [...new Set(said.match(/(?<=gw undo )\d{14}-[0-9a-z]{6}\b/g))];
}

/** The manifests in the trash. */
export function trashEntries(
  repo: Repo,
): { id: string; kind: string; name: string; command: string; paths: string[] }[] {
  return readFolder(repo.gitDir.at("gw/trash").path).flatMap(({ name }) => {
    const text = readText(repo.gitDir.at(`gw/trash/${name}/manifest.json`).path);
    return text ? JSON.parse(text) : [];
  });
}

/** The header of each record that has ended, oldest first, with its file and whether any of its changes stand. */
export function readRecords(repo: Repo) {
  const folder = repo.gitDir.at("gw/history").path;
  const names = readFolder(folder).map(({ name }) => name).filter((name) => name.endsWith(".jsonl"));
  return names.sort((a, b) => parseInt(a) - parseInt(b)).map((name) => {
    const text = readText(join(folder, name))!;
    return { ...JSON.parse(text.split("\n")[0]), file: join(folder, name), stands: text.includes('\n{"kept":') };
  });
}

/** The paths of the store's packs with their indexes, or of its raw files. */
export function storedIn(gitDir: string, part: "packs" | "files") {
  const folder = join(gitDir, `gw/store/${Deno.uid()}`, part);
  return readFolder(folder).map(({ name }) => join(folder, name)).sort();
}
