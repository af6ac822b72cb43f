import { readCommittedFile, readFileVersions } from "../git/read/committed_files.ts";
import { GwError } from "../sys/errors.ts";
import { bestEffort } from "../sys/files.ts";
import { basename } from "../sys/path.ts";
import { decodeTextFile } from "../sys/text_file.ts";
import { settingsFileIn } from "./locations.ts";
import { parseGwtrc } from "./other_tools.ts";
import { type Layer, type Setting, settingsIn } from "./schema.ts";
import { parseSettings } from "./settings_file.ts";

/**
 * Reads the settings file that `branch` has at `commit`. Gives null if it has none.
 * @throws if it is broken, or git cannot read it.
 */
export async function readCommittedSettings(
  cwd: string,
  branch: string,
  commit: string,
  isPartial: boolean,
): Promise<Layer | null> {
  const file = settingsFileIn(".");
  const source = `${branch}:${file}`;
  const committed = await readCommittedFile(cwd, commit, file, isPartial);
  if (committed.kind === "not-fetched") {
    const message = `This partial clone cannot read ${source} offline, so every branch counts as protected for now.`;
    // The real protections may be in it.
    return { source, values: { protectedBranches: ["*"] }, warnings: [{ message, hint: "`gw config` fetches it." }] };
  }
  if (committed.kind !== "file") return null;
  try {
    return parseSettings(decodeTextFile(committed.bytes, source).text, source);
  } catch (error) {
    if (!(error instanceof GwError)) throw error;
    throw new GwError(error.code, error.message, `Check out '${branch}' with git, and correct the file there.`);
  }
}

/** What commits have had at one path. */
export interface Versions {
  settings: Setting[];
  /** The text of each version that cannot be read as settings. */
  broken: string[];
  /** Whether one had a symlink there that leads out of the commit. */
  hasLink: boolean;
}

/** Reads `path` below `folder` from every commit, or with `onlyHead` from that one, in the format of `file`. */
export async function readCommittedVersions(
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
