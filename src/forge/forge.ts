import { branchNameFault } from "../git/branch_name.ts";
import { remotesOf } from "../repository/remote.ts";
import type { Repository } from "../repository/repository.ts";
import { GwError } from "../sys/errors.ts";
import { attempt, findProgram } from "../sys/files.ts";
import { runProcess } from "../sys/process.ts";
import { cmd } from "../sys/words.ts";

/** A pull or merge request as the user named it. */
export interface RequestName {
  number: number;
  /** The address of its repository, if it was named by URL. */
  repository?: string;
}

/** What only the forge knows about a request. */
export interface RequestDetails {
  branch: string;
  base: string | undefined;
  /** `owner/name`, if the branch is in another repository. */
  fork: string | null;
  author: string;
  title: string;
}

/** Reads `#123`, `pr:123`, `pr#123` or a request's URL; with `bareNumber`, `123` too. */
export function parseRequestName(word: string, bareNumber = false): RequestName | null {
  const url = word.match(/^(https?:\/\/.+?)\/(?:-\/)?(?:pulls?|merge_requests)\/(\d+)(?:[/?#].*)?$/);
  if (url) return { number: Number(url[2]), repository: url[1] };
  const number = word.match(bareNumber ? /^(?:#|!|[pm]r[:#])?(\d{1,9})$/i : /^(?:#|[pm]r[:#])(\d{1,9})$/i)?.[1];
  return number ? { number: Number(number) } : null;
}

/** Host and `owner/name` for any spelling of a hosted repository's address, and null for a path. */
function parseAddress(url: string): { host: string | null; name: string } | null {
  const [, host, path] = url.match(/^(?!file:)[\w+]+:\/\/(?:[^@/]*@)?([^/:]+)(?::\d+)?\/(.+)$/) ??
    url.match(/^(?:[^@/]*@)?([^/:]+):(?!\/\/)\/?(.+)$/) ?? [];
  if (!host || !path) return null;
  // `work` and `github.com-work` are names from ssh's config, by which people choose between their accounts.
  const real = host.toLowerCase().replace(/^(www|ssh)\./, "").replace(/(?<=\.com)[-_][^.]*$/, "");
  return { host: real.includes(".") ? real : null, name: path.replace(/(\.git)?\/*$/, "") };
}

function urlOf(repo: Repository, remote: string): string {
  return repo.gitConfig.get(`remote.${remote}.url`) ?? "";
}

/**
 * The remote that has a request: the one that its URL names, else the chosen one, else `upstream`, else the usual one.
 * @throws if there is none.
 */
export function remoteOfRequest(repo: Repository, { repository }: RequestName, chosen: string | undefined): string {
  const remotes = chosen ? [chosen] : remotesOf(repo.gitConfig);
  if (repository) {
    const wanted = parseAddress(repository.toLowerCase());
    const onHost = (host: string | null | undefined) =>
      remotes.find((remote) => {
        const address = parseAddress(urlOf(repo, remote).toLowerCase());
        return address && address.name === wanted?.name && address.host === host;
      });
    const match = onHost(wanted?.host) ?? onHost(null);
    if (match) return match;
    throw new GwError(
      "not-found",
      `${repository} is not one of this repository's remotes.`,
      `${cmd`git remote add upstream ${repository}`} adds it.`,
    );
  }
  const remote = chosen ?? (remotes.includes("upstream") ? "upstream" : repo.remote);
  if (remote) return remote;
  throw new GwError(
    "not-found",
    "There is no remote to fetch a request from.",
    "Add one with `git remote add origin <url>`, or name one with `--remote`.",
  );
}

/** The fork's address, spelled as the remote's is, so that the same credentials serve. */
export function forkUrl(repo: Repository, remote: string, fork: string): string {
  return urlOf(repo, remote).replace(/[^/:]+\/[^/]+?(\.git)?\/*$/, (_, suffix = "") => fork + suffix);
}

/** Asks GitHub's `gh`. Null if it is missing, not logged in, or does not know the request. */
export async function askForge(repo: Repository, remote: string, number: number): Promise<RequestDetails | null> {
  if (!findProgram("gh")) return null;
  const address = parseAddress(urlOf(repo, remote));
  // Without a host, gh finds the repository from the remotes itself.
  const hosted = address?.host && `${address.host}/${address.name}`;
  const wanted = "headRefName,baseRefName,isCrossRepository,headRepository,headRepositoryOwner,author,title";
  const args = ["pr", "view", String(number), ...hosted ? ["--repo", hosted] : [], "--json", wanted];
  const result = await runProcess("gh", args, {
    cwd: repo.root,
    env: { GH_PROMPT_DISABLED: "1", NO_COLOR: "1", CLICOLOR_FORCE: "0", GH_FORCE_TTY: "" },
  });
  const answer = result.ok ? attempt(() => JSON.parse(result.stdout)) : null;
  const branchIn = (value: unknown) => typeof value === "string" && !branchNameFault(value) ? value : undefined;
  const branch = branchIn(answer?.headRefName);
  const fork = answer?.isCrossRepository
    ? `${answer.headRepositoryOwner?.login ?? ""}/${answer.headRepository?.name ?? ""}`
    : null;
  // A fork that was deleted has no name left.
  if (!branch || (fork !== null && !/^\w[\w.-]*\/[\w.-]+$/.test(fork))) return null;
  return {
    branch,
    base: branchIn(answer.baseRefName),
    fork,
    author: String(answer.author?.login ?? ""),
    title: String(answer.title ?? ""),
  };
}
