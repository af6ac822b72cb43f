import { gitFailure, tryGit } from "../git/run.ts";
import { GwError } from "../sys/errors.ts";
import { decodeTextFile } from "../sys/text_file.ts";
import { settingsFileIn } from "./locations.ts";
import type { Layer } from "./schema.ts";
import { parseSettings } from "./settings_file.ts";

/**
 * Reads the settings file that `branch` has at `commit`. Gives null if it has none.
 * @throws if it is broken, or git cannot read it.
 */
export async function readCommittedSettings(cwd: string, branch: string, commit: string): Promise<Layer | null> {
  const file = settingsFileIn(".");
  const args = ["cat-file", "--batch=%(objecttype)", "--follow-symlinks"];
  const result = await tryGit(cwd, args, { input: `${commit}:${file}\n` });
  if (!result.ok) throw gitFailure(args, result);
  if (!result.stdout.startsWith("blob\n")) return null;
  const source = `${branch}:${file}`;
  try {
    return parseSettings(decodeTextFile(result.stdoutBytes.subarray("blob\n".length, -1), source).text, source);
  } catch (error) {
    if (!(error instanceof GwError)) throw error;
    throw new GwError(error.code, error.message, `Check out '${branch}' with git, and correct the file there.`);
  }
}
