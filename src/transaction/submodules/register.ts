import { type GitConfig, readGitConfig } from "../../git/read/config.ts";
import { draftGitmodules } from "../../git/read/gitlinks.ts";
import { isTrackedPath } from "../../git/read/paths.ts";
import { SUBMODULE_MODE } from "../../git/storage/index_file.ts";
import { moduleGitDirSetting } from "../../git/storage/modules.ts";
import { setGitConfig } from "../../git/write/config.ts";
import { absoluteUrl } from "../../submodules/url.ts";
import { GwError } from "../../sys/errors.ts";
import { exists, lstat, unlessMissing } from "../../sys/files.ts";
import { join } from "../../sys/path.ts";
import type { Transaction } from "../changes/change.ts";
import type { NamedCheckout } from "../changes/checkout/checkout.ts";
import { stageEntries } from "../changes/checkout/commit.ts";
import { changeConfig } from "../changes/config.ts";
import { changeText } from "../changes/text.ts";

/** A submodule, as git's config is to know it. */
export interface Registration {
  name: string;
  url: string | null;
  /** From `moduleFolder`. */
  folder: string;
}

/**
 * Does what `git submodule init` does in the worktree at `top`, so that plain git counts the submodules as active.
 * It is not recorded: all worktrees share these keys, so those made later rely on them after this one is undone.
 */
export async function registerSubmodules(
  _transaction: Transaction,
  top: string,
  submodules: Registration[],
): Promise<void> {
  const config = await readGitConfig(top);
  for (const submodule of submodules) await setGitConfig(top, missingKeys(top, config, submodule));
}

/** The keys that `git submodule init` would add to `config`. */
function missingKeys(top: string, config: GitConfig, { name, url, folder }: Registration): Record<string, string> {
  const section = `submodule.${name}`;
  const gitdir = moduleGitDirSetting(top, folder);
  return {
    ...gitdir !== null && config.get(`${section}.gitdir`) === null && { [`${section}.gitdir`]: gitdir },
    ...!!url && config.get(`${section}.url`) === null && { [`${section}.active`]: "true", [`${section}.url`]: url },
  };
}

/** A clone in a superproject's folder that is to become its submodule. */
export interface AdoptedClone {
  /** Its name in `.gitmodules` and in git's config. */
  name: string;
  /** Its folder, below the superproject. */
  path: string;
  url: string;
  commit: string;
}

/** Does what `git submodule add` does for clones that are in place already, as recorded changes. */
export async function adoptClones(
  transaction: Transaction,
  superproject: NamedCheckout,
  clones: AdoptedClone[],
): Promise<void> {
  const top = superproject.path;
  const file = join(top, ".gitmodules");
  await transaction.hold(top);
  if (lstat(file)?.isFile === false) {
    throw new GwError("wrong-state", `${file} is not a plain file, so git will not use it.`, "Move it out of the way.");
  }
  const config = await readGitConfig(top);
  const settings: Record<string, string> = {};
  const declarations: Record<string, string> = {};
  for (const { name, path, url } of clones) {
    const section = `submodule.${name}`;
    Object.assign(settings, missingKeys(top, config, { name, url: null, folder: name }), {
      [`${section}.url`]: absoluteUrl(url, top),
      [`${section}.active`]: "true",
    });
    Object.assign(declarations, { [`${section}.path`]: path, [`${section}.url`]: url });
  }
  await changeConfig(transaction, top, settings, config);
  const { bytes, entry } = await draftGitmodules(top, declarations);
  // Staging an entry also writes its file, and git will not write over one that it does not track.
  if (exists(file) && !await isTrackedPath(top, ".gitmodules")) await changeText(transaction, file, null);
  await stageEntries(transaction, superproject, [
    [".gitmodules", entry],
    ...clones.map(({ path, commit }) => pointerEntry(path, commit)),
  ]);
  if (unlessMissing(() => Deno.readFileSync(file))?.join() !== bytes.join()) await changeText(transaction, file, bytes);
}

/** A submodule's pointer, in the form that `stageEntries` takes. */
export function pointerEntry(path: string, commit: string): [string, string] {
  // Git would read a path that starts with a quote as a quoted one.
  return [path.startsWith('"') ? JSON.stringify(path) : path, `${SUBMODULE_MODE} ${commit}`];
}
