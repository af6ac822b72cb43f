import { gitSays } from "../git/failure.ts";
import { unreachable } from "../git/read/network.ts";
import { FETCHED_REFS, shortRef } from "../git/read/refs.ts";
import type { Connect } from "../git/read/run_across.ts";
import { fields, git, literal, tryGit } from "../git/run.ts";
import { readPointers } from "../submodules/pointers.ts";
import { GwError } from "../sys/errors.ts";
import { LOCAL_JOBS, mapParallel } from "../sys/parallel.ts";
import { cmd, listSome, shellQuote } from "../sys/words.ts";
import { type Repo, subRepo, type Superproject } from "./umbrella.ts";

/**
 * Pushes `refs` under their own names, never by force, and gives whether the remote lacked any.
 * @throws `diverged` if the remote has commits that a branch lacks, and another error for any other refusal.
 */
export async function pushRefs(
  { path, presence }: Repo,
  remote: string,
  refs: string[],
  connect: Connect,
  dryRun: boolean,
): Promise<boolean> {
  // The umbrella's submodules are judged by `requirePublished`. Git itself checks those nested in a sub-repository.
  const options = [`--recurse-submodules=${presence === "umbrella" ? "no" : "check"}`];
  if (dryRun) options.push("--dry-run", "--no-verify");
  const result = await connect(path, [
    "push",
    "--porcelain",
    ...options,
    "--",
    remote,
    ...refs.map((ref) => `${ref}:${ref}`),
  ]);
  const lines = fields(result.stdout).filter((line) => line[1] === "\t");
  if (result.ok) return lines.some((line) => line[0] !== "=");
  const [, ref = "", reason] = lines.find((line) => line[0] === "!")?.match(/:(.*)\t.*?\((.*)\)$/) ?? [];
  if (/^(fetch first|non-fast-forward)$/.test(reason ?? "")) {
    const hint = "Run `gw repos update`, then push again.";
    throw new GwError("diverged", `'${remote}' has commits on '${shortRef(ref)}' that are not here.`, hint);
  }
  if (reason === "already exists") {
    const hint = `Compare the two with ${cmd`git -C ${path} ls-remote ${remote} ${ref}`}, or choose another name.`;
    throw new GwError("already-exists", `'${remote}' has a different tag '${shortRef(ref)}'.`, hint);
  }
  if (
    !reason && /Could not read from remote|unable to access|could not read|Authentication failed/.test(result.stderr)
  ) {
    throw unreachable(remote, result, "", path);
  }
  const message = `The push to '${remote}' was refused${reason ? ` (${reason})` : ""}: ${gitSays(result)}`;
  throw new GwError("git-failed", message, "Fix what git reports, then push again.");
}

/** @throws if any sub-repository has failed, since the umbrella may point at what it did not push. */
export function requireNoFailure(failed: { name: string }[]): void {
  if (!failed.length) return;
  const message = `It was not pushed, because ${quoted(failed.map(({ name }) => name))} failed.`;
  throw new GwError("wrong-state", message, "The umbrella follows once its parts are pushed.");
}

/**
 * `pushed` gives, by path, the refs that this run has pushed in a sub-repository.
 * @throws if the umbrella's `ref` would newly publish a pointer to a commit that no remote is known to have.
 */
export async function requirePublished(
  superproject: Superproject,
  ref: string,
  pushed: Map<string, string[]>,
): Promise<void> {
  const pointers = await readPointers(superproject.path, ref, superproject.submodules.map(({ path }) => path));
  const verdicts = await mapParallel([...pointers], LOCAL_JOBS, async ([name, commit]) => {
    const { path, presence } = subRepo(superproject, name, "");
    if (presence !== "checked-out") return [];
    const known = ["--remotes", `--glob=${FETCHED_REFS}/commits`, ...pushed.get(path) ?? []];
    // A commit that is not even here was recorded by someone else.
    if (!(await tryGit(path, ["rev-list", "-1", commit, "--not", ...known, "--"])).stdout) return [];
    return await git(superproject.path, ["rev-list", "-1", ref, "--not", "--remotes", "--", literal(name)])
      ? [name]
      : [];
  });
  const names = verdicts.flat();
  if (!names.length) return;
  throw new GwError(
    "unsaved-work",
    `It was not pushed, because it points at commits of ${quoted(names)} that no remote has.`,
    `Push those first: \`gw repos push ${names.map(shellQuote).join(" ")}\`.`,
  );
}

export function quoted(names: string[]): string {
  return listSome(names.map((name) => `'${name}'`));
}
