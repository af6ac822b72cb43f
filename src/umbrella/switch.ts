import type { Repository } from "../repository/repository.ts";
import { withHead } from "../submodules/wokfile/edit.ts";
import { requireIdle } from "../transaction/changes/checkout/checkout.ts";
import { transact } from "../transaction/transaction.ts";
import { checkName } from "./check_name.ts";
import { checkOutMissing } from "./check_out.ts";
import { type Choice, chooseRepos } from "./choose.ts";
import { type Move, moveTogether, planMoves } from "./move_together.ts";
import { makeCommit, movedPointers, planCommit, type UmbrellaCommit, warnOfSetbacks } from "./pointers.ts";
import type { ReposOptions } from "./results.ts";
import { requireBranch, saveWokfile, type Umbrella } from "./umbrella.ts";

export interface SwitchOptions extends Choice, ReposOptions {
  /** By default the umbrella's. */
  branch?: string;
  create?: boolean;
}

export interface Switched {
  branch: string;
  repos: Move[];
  /** In a dry run, those that would be checked out first, and so cannot be looked at. */
  notCheckedOut: string[];
  commit: UmbrellaCommit | null;
}

/**
 * Puts the chosen repositories on a branch, and commits that in the wok file together with their pointers.
 * @throws if any of it cannot be done. All are then on the branches that they were on.
 */
export async function switchRepos(repo: Repository, umbrella: Umbrella, options: SwitchOptions): Promise<Switched> {
  const { wokfile } = umbrella;
  const branch = checkName("branch", options.branch ?? requireBranch(umbrella, "Or name a branch with `--branch`."));
  const chosen = chooseRepos(umbrella, options, "switch").map((one) => ({ ...one, head: branch }));
  if (!chosen.length) return { branch, repos: [], notCheckedOut: [], commit: null };
  requireIdle(umbrella.path, "The umbrella");
  // Checking out records no change, so this leaves no operation in the history.
  const repos = options.dryRun
    ? chosen
    : await transact(repo, "repos switch", (transaction) => checkOutMissing(transaction, umbrella, chosen, options));
  const absent = repos.filter(({ presence }) => options.dryRun && presence === "not-checked-out");
  const moves = await planMoves(repos.filter((one) => !absent.includes(one)), options.create ?? false, options);

  const names = repos.map(({ name }) => name);
  const text = withHead(wokfile.text, names, branch);
  const moved = await movedPointers(umbrella, moves);
  // A repository that gets another head is meant to leave the old one's commits behind, so only the others are checked.
  const staying = wokfile.entries.filter(({ head }) => head === branch).map(({ path }) => path);
  await warnOfSetbacks(moved.filter(({ name }) => staying.includes(name)), options.reporter);
  const lines = wokfile.entries
    .filter(({ path, head }) => names.includes(path) && (head !== branch || moved.some(({ name }) => name === path)))
    .map(({ path }) => `- ${path}: ${branch}`);
  const plan = (willEdit: boolean): Promise<UmbrellaCommit | null> =>
    planCommit(umbrella, moved, ["Switch and lock submodule state", `Switched to '${branch}':`, ...lines], willEdit);

  const commit = await moveTogether(repo, "repos switch", moves, options, async (transaction) => {
    if (options.dryRun) return await plan(text !== wokfile.text);
    if (text !== wokfile.text) await saveWokfile(transaction, wokfile.path, text, wokfile);
    const planned = await plan(false);
    return planned && await makeCommit(transaction, umbrella, planned);
  });
  return { branch, repos: moves, notCheckedOut: absent.map(({ name }) => name), commit };
}
