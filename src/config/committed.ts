import { readCommittedFile } from "../git/read/committed_files.ts";
import { GwError } from "../sys/errors.ts";
import { decodeTextFile } from "../sys/text_file.ts";
import { settingsFileIn } from "./locations.ts";
import type { Layer } from "./schema.ts";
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
    // The unread file may protect branches, so all of them count as protected.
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
