import { carrySubmodules } from "../integrate/carry_submodules.ts";
import { upstreamOf } from "../submodules/upstream.ts";
import { LOCAL_JOBS } from "../sys/parallel.ts";
import { silentReporter } from "../sys/reporter.ts";
import { applyMove, planMove } from "./branch_move.ts";
import { readBranches, requireIdle } from "./branches.ts";
import { checkOutMissing } from "./check_out.ts";
import { chooseRepos } from "./choose.ts";
import { Fetches } from "./fetches.ts";
import { checkForLosses, integrate, type Integration, planFastForward, planIntegration } from "./integrate.ts";
import {
  makeCommit,
  movedPointers,
  planCommit,
  stagePointers,
  type UmbrellaCommit,
  warnOfSetbacks,
} from "./pointers.ts";
import { failures, inEach, type ReposOptions, type Result, successes } from "./results.ts";
import {
  readSuperproject,
  requireBranch,
  type SubRepo,
  type Umbrella,
  umbrellaAsRepo,
  withWokfile,
} from "./umbrella.ts";

export interface UpdateOptions extends ReposOptions {
  /** By default all. */
  names?: string[];
  withUmbrella: boolean;
  /** Otherwise the pointers are only staged. */
  commit: boolean;
}

export interface Updated {
  repos: Result<Integration>[];
  /** In a dry run, those that would be checked out first, and so cannot be looked at. */
  notCheckedOut: string[];
  /** What is to be committed. Null if no pointer has moved, or after a failure. */
  commit: UmbrellaCommit | null;
}

/**
 * Brings the umbrella up to date, then the repositories of its wok file as that reads afterwards, and commits their
 * pointers. A failure in one is in its result, and keeps the commit from being made.
 */
export async function updateRepos(umbrella: Umbrella, options: UpdateOptions): Promise<Updated> {
  requireIdle(umbrella.path, "The umbrella");
  const fetches = new Fetches(options);
  try {
    return await update(umbrella, fetches, options);
  } finally {
    await fetches.finished();
  }
}

async function update(before: Umbrella, fetches: Fetches, options: UpdateOptions): Promise<Updated> {
  const { names, dryRun, withUmbrella } = options;
  const choose = (umbrella: Umbrella): SubRepo[] => chooseRepos(umbrella, { names, all: !names?.length }, "update");
  const own = withUmbrella
    ? [{ ...umbrellaAsRepo(before), head: requireBranch(before, "Or give `--no-umbrella`.") }]
    : [];
  // The umbrella seldom changes the list, so its parts need not wait for it to be pulled.
  fetches.start([...own, ...choose(before).filter(({ presence }) => presence === "checked-out")]);
  const first = await pullAll(own, fetches, options);
  if (first[0]?.error?.code === "conflict") return { repos: first, notCheckedOut: [], commit: null };

  const hasMoved = successes(first).some(({ before, commit }) => commit !== before);
  const umbrella = hasMoved ? withWokfile(await readSuperproject(before)) : before;
  let chosen = choose(umbrella);
  const absent = chosen.filter(({ presence }) => presence === "not-checked-out");
  if (dryRun) chosen = chosen.filter((repo) => !absent.includes(repo));
  else if (absent.length) chosen = await fetches.finished().then(() => checkOutMissing(umbrella, chosen, options));
  const rest = await pullAll(chosen, fetches, options);
  await fetches.finished();
  for (const { path, before, commit } of dryRun ? [] : successes(rest)) {
    if (commit !== before) await carrySubmodules(path, before, { reporter: options.reporter });
  }
  const repos = [...first, ...rest];
  const commit = failures(repos).length ? null : await record(umbrella, rest, options);
  return { repos, notCheckedOut: dryRun ? absent.map(({ name }) => name) : [], commit };
}

function pullAll(
  repos: SubRepo[],
  fetches: Fetches,
  { dryRun, reporter }: ReposOptions,
): Promise<Result<Integration>[]> {
  fetches.start(repos);
  // The fetches show the progress, and may be asking for a password.
  return inEach(repos, "", { jobs: LOCAL_JOBS, reporter: silentReporter }, async (repo) => {
    const { path, head, presence } = repo;
    const config = await fetches.wait(repo);
    requireIdle(path);
    const upstreamRef = upstreamOf(config, head)?.ref ?? "";
    const usual = upstreamRef && await planFastForward(path, head, upstreamRef);
    if (usual) return dryRun ? usual : await integrate(path, usual, upstreamRef);

    const branches = await readBranches(path);
    const move = await planMove(path, { branches, config }, head, false);
    const plan = await planIntegration(path, config, move, upstreamRef, branches.tips.get(upstreamRef));
    // Git can merge two pointers only where the sub-repository has both commits.
    if (presence === "umbrella" && (plan.action === "merge" || plan.action === "rebase")) await fetches.finished();
    await checkForLosses(repo, plan, reporter);
    if (dryRun) return plan;
    await applyMove(path, move);
    return await integrate(path, plan, upstreamRef);
  });
}

async function record(
  umbrella: Umbrella,
  results: Result<Integration>[],
  options: UpdateOptions,
): Promise<UmbrellaCommit | null> {
  const moved = await movedPointers(umbrella, successes(results));
  if (!moved.length) return null;
  // What grew from the recorded commit still holds it, as will a merge or a rebase that a dry run has not made.
  const doubtful = moved.filter(({ action, start, recorded }) =>
    action === "fast-forward" ? start !== recorded : !options.dryRun || (action !== "merge" && action !== "rebase")
  );
  await warnOfSetbacks(doubtful, options.reporter);
  const lines = moved.map(({ name, branch, commit }) => `- ${name}: ${branch} to ${commit.slice(0, 8)}`);
  const plan = await planCommit(umbrella, moved, ["Update submodules to latest", "Updated submodules:", ...lines]);
  if (!plan || options.dryRun) return plan;
  if (options.commit) return await makeCommit(umbrella, plan);
  await stagePointers(umbrella, moved);
  return plan;
}
