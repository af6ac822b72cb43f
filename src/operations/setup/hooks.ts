import { gitDirOf } from "../../git/storage/git_dir.ts";
import type { HookSubject } from "../../hooks/environment.ts";
import { hookCommands, runHooks } from "../../hooks/run.ts";
import { noteSetUp, SETUP_HOOKS } from "../../repository/readiness.ts";
import type { Repository } from "../../repository/repository.ts";
import { outsideCaches } from "../../status/rebuildable.ts";
import { modifiedAt } from "../../sys/file_times.ts";
import { join } from "../../sys/path.ts";

/**
 * Runs the set-up hooks that come before the background one, and says whether they succeeded. It notes that in the
 * worktree, with those of the `copied` files that the hooks have changed, for `gw sync` to warn of.
 */
export async function runSetupHooks(
  repo: Repository,
  subject: HookSubject,
  event: "post_new" | "post_get",
  copied: string[],
): Promise<boolean> {
  const keys = (["hooks.checkout.post", `gwt.${event}`] as const).filter((key) => hookCommands(repo, key).length);
  const timeOf = (file: string): number | null => modifiedAt(join(subject.path, file));
  const before = (keys.length ? outsideCaches(subject.path, copied) : []).map((file) => ({ file, time: timeOf(file) }));
  let succeeded = true;
  for (const key of keys) if (!await runHooks(repo, key, event, subject)) succeeded = false;

  // `--no-hooks` is the user's own choice. A hook that awaits approval has only been put off.
  const isPutOff = repo.hooks && repo.awaitingTrust.some(({ key }) => SETUP_HOOKS.some((one) => one === key));
  const written = before.filter(({ file, time }) => time !== timeOf(file)).map(({ file }) => file);
  const gitDir = gitDirOf(subject.path);
  if (gitDir) noteSetUp({ gitDir }, succeeded && !isPutOff, written);
  return succeeded;
}
