// Finds out who wrote a value in a settings file: the user, or someone else. A value is someone else's if git tracks
// the file, if some commit has had that value in it, or if it was imported. The index alone cannot tell, since a file
// stays behind when `git reset` or `git rm --cached` stops git from tracking it.

import * as v from "valibot";
import { listTrackedIgnoringCase, readFileVersions } from "../git/read/committed_files.ts";
import { dotGitPathIn } from "../git/storage/git_dir.ts";
import { hasMainWorktree, statePath, type Workspace } from "../git/storage/workspace.ts";
import { bestEffort, exists, readText, realPath } from "../sys/files.ts";
import { basename, dirname, relative } from "../sys/path.ts";
import { decodeTextFile } from "../sys/text_file.ts";
import { writeAtomic } from "../sys/write_atomic.ts";
import { parseGwtrc } from "./other_tools.ts";
import { itemsIn, type Setting, settingsIn } from "./schema.ts";
import { parseSettings } from "./settings_file.ts";

interface Place {
  folder: string;
  path: string;
  /** True for the file's own path, and false for the target of a symlink. */
  own: boolean;
}

/** For each item of a setting, whether someone else wrote it. */
type Origins = Record<string, boolean>;
/**
 * This file keeps what the search of the commits found. That saves searching again, and it still holds after git has
 * dropped those commits.
 */
const SEARCHED = "origins.json";
const IMPORTED = "imported.json";

/** Those of `settings`, all from `file`, that came in a commit or from `gw init --import`. */
export async function writtenByOthers<T extends Setting>(
  workspace: Workspace,
  file: string,
  settings: T[],
): Promise<T[]> {
  const places = placesOf(workspace, file);
  const tracked = await isTracked(places);
  const name = relative(workspace.root, file);
  const known = readOrigins(workspace, SEARCHED) ?? {};
  const unknown = settings.flatMap((setting) => itemsOf(name, setting)).filter((item) => !(item in known));
  if (places.length && unknown.length) {
    const versions = await Promise.all(
      places.map(({ folder, path }) => readCommittedVersions(folder, path, file, tracked)),
    );
    const committed = new Set(versions.flatMap((one) => one.settings).flatMap((setting) => itemsOf(name, setting)));
    const wasLinked = places.length > 1 && versions.some((one) => one.hasLink);
    // If the user corrects a broken file that someone else committed, its values must not become the user's own. A
    // broken version cannot be parsed, so a value counts as being in it if its letters and digits are.
    const broken = versions.flatMap((one) => one.broken).map(lettersIn);
    for (const item of unknown) {
      const [, key, value] = JSON.parse(item) as [string, string, unknown];
      const words = lettersIn(typeof value === "string" ? value : key.split(".").at(-1) ?? "");
      if (wasLinked || committed.has(item) || broken.some((text) => text.includes(words))) known[item] = true;
      else if (!tracked) known[item] = false;
    }
    if (unknown.some((item) => item in known)) bestEffort(() => writeOrigins(workspace, SEARCHED, known));
  }
  const imported = readOrigins(workspace, IMPORTED);
  if (tracked || !imported) return settings;
  return settings.filter((setting) => itemsOf(name, setting).some((item) => known[item] || imported[item]));
}

/** Records that these values in `file` are someone else's. Call it under the lock, before they are written. */
export function markImported(workspace: Workspace, file: string, settings: Setting[]): void {
  const items = settings.flatMap((setting) => itemsOf(relative(workspace.root, file), setting));
  const marks = Object.fromEntries(items.map((item) => [item, true]));
  if (items.length) writeOrigins(workspace, IMPORTED, { ...readOrigins(workspace, IMPORTED), ...marks });
}

/**
 * A key for each item of a setting. Each command of a list is judged by itself, so that a user who adds a command does
 * not become the author of the others.
 */
function itemsOf(file: string, { key, value }: Setting): string[] {
  return itemsIn(value).map((item) =>
    // The attribute `ident` writes the blob's id into a checked-out file.
    JSON.stringify([file, key, item]).replace(/\$Id: \w+ \$/g, () => "$Id$")
  );
}

/** The letters and digits of `text`, which stay the same whatever its quotes, escapes and encoding were. */
function lettersIn(text: string): string {
  return text.replaceAll("\0", "").replace(/\\u([\da-f]{4})/gi, (_, code) => String.fromCharCode(parseInt(code, 16)))
    .replace(/\\+[bfnrt]?/g, "").replace(/[^a-z\d]/gi, "").toLowerCase();
}

/** Where a checkout could have put `file`: at its own path, and where its symlinks lead. */
function placesOf(workspace: Workspace, file: string): Place[] {
  const top = basename(dirname(file)) === ".gw" ? dirname(dirname(file)) : dirname(file);
  const real = realPath(file);
  const isElsewhere = real !== file || (top !== dirname(file) && exists(dotGitPathIn(dirname(file))));
  return [
    ...top !== workspace.root || hasMainWorktree(workspace)
      ? [{ folder: top, path: relative(top, file), own: true }]
      : [],
    ...isElsewhere ? [{ folder: dirname(real), path: basename(real), own: false }] : [],
  ];
}

async function isTracked(places: Place[]): Promise<boolean> {
  for (const { folder, path, own } of places) {
    // `.gw` itself may be a tracked symlink or a submodule, and some file systems ignore case.
    const names = [path.split("/")[0] ?? "", path].map((name) => name.toLowerCase());
    const listed = await listTrackedIgnoringCase(folder, names[0] ?? "");
    // If git cannot tell, the file's own path counts as tracked, to be safe. A symlink's target does not, since it may
    // well lie outside every repository.
    if (listed?.some((one) => names.includes(one.toLowerCase())) ?? own) return true;
  }
  return false;
}

/** Null if the file is damaged. */
function readOrigins(workspace: Workspace, name: string): Origins | null {
  const schema = v.object({ version: v.literal(1), byOthers: v.record(v.string(), v.boolean()) });
  return bestEffort(() => {
    const text = readText(statePath(workspace, name));
    return text === null ? {} : v.parse(schema, JSON.parse(text)).byOthers;
  });
}

function writeOrigins(workspace: Workspace, name: string, byOthers: Origins): void {
  writeAtomic(statePath(workspace, name), `${JSON.stringify({ version: 1, byOthers })}\n`);
}

/** What commits have had at one path. */
interface Versions {
  settings: Setting[];
  /** The text of each version that cannot be read as settings. */
  broken: string[];
  /** Whether one had a symlink there that leads out of the commit. */
  hasLink: boolean;
}

/** Reads `path` below `folder` from every commit, or with `onlyHead` from that one, in the format of `file`. */
async function readCommittedVersions(
  folder: string,
  path: string,
  file: string,
  onlyHead: boolean,
): Promise<Versions> {
  const { contents, hasLink } = await readFileVersions(folder, path, onlyHead);
  const parse = basename(file) === ".gwtrc" ? parseGwtrc : parseSettings;
  const versions: Versions = { settings: [], broken: [], hasLink };
  for (const bytes of contents) {
    const layer = bestEffort(() => parse(decodeTextFile(bytes, file).text, file));
    if (layer) versions.settings.push(...settingsIn(layer.values));
    else versions.broken.push(new TextDecoder().decode(bytes));
  }
  return versions;
}
