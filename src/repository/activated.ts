// The user's shell may have activated one worktree's tools: a Python or conda environment, or the variables of an
// `.envrc`. A command that gw runs in another worktree would use them too, and install into the wrong place.

import { bestEffort, passedOver, readLine, realPath } from "../sys/files.ts";
import { isAbsolute, isWithin, join } from "../sys/path.ts";
import { childEnvironment, type EnvironmentChanges } from "../sys/process.ts";
import { editableInstalls } from "../sys/virtual_env.ts";
import type { Repository } from "./repository.ts";
import { worktreeAround } from "./worktrees.ts";

/** The variable that names an active environment's folder, and the others that its activation sets. */
const ENVIRONMENTS: Record<string, string[]> = {
  VIRTUAL_ENV: ["VIRTUAL_ENV_PROMPT", "POETRY_ACTIVE", "PIPENV_ACTIVE"],
  CONDA_PREFIX: ["CONDA_DEFAULT_ENV", "CONDA_PROMPT_MODIFIER"],
  UV_PROJECT_ENVIRONMENT: [],
};

/**
 * What takes other worktrees' tools out of the environment, for a command that runs in `folder`. `gone` is the path of
 * a worktree that may have been removed already.
 */
export async function withoutOthersTools(
  { worktrees }: Repository,
  folder: string,
  gone = folder,
): Promise<EnvironmentChanges> {
  const isOthers = (path: string): boolean => {
    const real = realPath(path);
    if (gone !== folder && isWithin(gone, real)) return true;
    const owner = worktreeAround(worktrees, real);
    // What lies at the root of a gw-tools workspace is there for all its worktrees.
    return owner !== undefined && owner.path !== folder && owner.branch !== "gw_root";
  };
  const loaded = Deno.env.get("DIRENV_DIR")?.replace(/^-/, "");
  // An `.envrc` that is not above `folder` would not apply there, even if it belongs to no worktree.
  const isForeign = loaded &&
    (isOthers(loaded) || !(isWithin(realPath(loaded), folder) || isWithin(folder, realPath(loaded))));
  const changes = isForeign ? await unloadDirenv() : {};
  for (const [variable, companions] of Object.entries(ENVIRONMENTS)) {
    const { [variable]: active, PATH } = childEnvironment(changes);
    if (!active || !isAbsolute(active) || ![active, ...projectsOf(active)].some(isOthers)) continue;
    for (const name of [variable, ...companions]) changes[name] = null;
    if (PATH) changes.PATH = PATH.split(":").filter((entry) => !isWithin(join(active, "."), entry)).join(":");
  }
  return changes;
}

/** Poetry and Pipenv keep an environment outside the project. This finds the folders that such a one serves. */
function projectsOf(environment: string): string[] {
  const named = bestEffort(() => readLine(join(environment, ".project")));
  return [...named ? [named] : [], ...editableInstalls(environment).map(({ source }) => source)];
}

/** direnv keeps the variables that it has changed, before (`p`) and after (`n`), as compressed JSON. */
async function unloadDirenv(): Promise<EnvironmentChanges> {
  const changes: EnvironmentChanges = { DIRENV_DIR: null, DIRENV_FILE: null, DIRENV_DIFF: null, DIRENV_WATCHES: null };
  try {
    const base64 = Deno.env.get("DIRENV_DIFF")?.replaceAll("-", "+").replaceAll("_", "/") ?? "";
    const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
    const text = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    const { p: before, n: after }: Record<string, Record<string, unknown> | null> = await new Response(text).json();
    for (const name in after) changes[name] = null;
    for (const name in before) changes[name] = String(before[name]);
  } catch (error) {
    passedOver.onFailure?.(error);
  }
  return changes;
}
