import { readGitConfig } from "../git/read/config.ts";
import { readPointers } from "../git/read/gitlinks.ts";
import type { Connection } from "../git/read/network.ts";
import { readTagNames, resolveCommit } from "../git/read/refs.ts";
import { tryPush } from "../git/read/try_push.ts";
import { pushRemote } from "../repository/remote.ts";
import type { Repository } from "../repository/repository.ts";
import { mainRemote } from "../submodules/url.ts";
import { GwError } from "../sys/errors.ts";
import { LOCAL_JOBS, mapParallel } from "../sys/parallel.ts";
import { cmd } from "../sys/words.ts";
import type { Transaction } from "../transaction/changes/change.ts";
import { transact } from "../transaction/transaction.ts";
import { checkName } from "./check_name.ts";
import { publishRefs, pushRequest, quoted, remoteLacked, requireNoFailure, requirePublished } from "./publish.ts";
import { failures, inEach, type ReposOptions, type Result, successes } from "./results.ts";
import { reposToTag, type TagOptions, type Tags } from "./tag.ts";
import type { Repo, Umbrella } from "./umbrella.ts";

export interface TagsPushed {
  action: "push" | "up-to-date" | "no-remote";
}

/**
 * Checks the tag `wanted` before it is made, since a tag is never moved; or with null, all that are not pushed yet.
 * @throws if the umbrella's tag would lead to other commits than its namesakes in the chosen repositories.
 */
export async function requireOneRelease(umbrella: Umbrella, wanted: string | null, options: TagOptions): Promise<void> {
  const [own, ...rest] = reposToTag(umbrella, options);
  if (own?.presence !== "umbrella") return;
  const parts = rest.filter(({ presence }) => presence === "checked-out");
  for (const tag of wanted === null ? await readTagNames(own.path) : [checkName("tag", wanted)]) {
    const ref = `refs/tags/${tag}`;
    const tagged = async ({ path }: Repo): Promise<string | null> =>
      await resolveCommit(path, ref) ?? (wanted && await resolveCommit(path, "HEAD"));
    const recorded = await readPointers(own.path, await tagged(own) ?? ref, parts.map(({ name }) => name));
    const commits = await mapParallel(parts, LOCAL_JOBS, tagged);
    const astray = parts.map(({ name }) => name).filter((name, i) => commits[i] && commits[i] !== recorded.get(name));
    if (!astray.length || (!wanted && await isPushed(own, ref, options))) continue;
    throw new GwError(
      "wrong-state",
      `Nothing was tagged or pushed: in ${
        quoted(astray)
      }, '${tag}' would not be at the commit that the umbrella records.`,
      `Run \`gw repos lock\`, then tag again. Where the tag exists, choose another name or first run ${cmd`git tag -d ${tag}`}.`,
    );
  }
}

async function remoteFor({ path, head }: Repo): Promise<string | null> {
  const config = await readGitConfig(path);
  return pushRemote(config, head, mainRemote(config));
}

async function isPushed(repo: Repo, ref: string, options: ReposOptions): Promise<boolean> {
  const remote = await remoteFor(repo);
  if (!remote) return false;
  const [answer] = await inEach([repo], "Checking", options, async (_, connection) => {
    const request = pushRequest(repo, remote, [ref], connection);
    return { lacked: remoteLacked(request, await tryPush(request)) };
  });
  if (answer?.error) throw new GwError(answer.error.code, answer.error.message, answer.error.hint);
  return !answer?.lacked;
}

/** Pushes the tags that `listTags` or `createTags` gave: the umbrella's last, and only if its parts can be fetched. */
export function pushTags(
  repo: Repository,
  umbrella: Umbrella,
  tagged: Result<Tags>[],
  options: TagOptions,
): Promise<Result<TagsPushed>[]> {
  return transact(repo, "repos tag", (transaction) => pushAll(transaction, umbrella, tagged, options), options);
}

async function pushAll(
  transaction: Transaction,
  umbrella: Umbrella,
  tagged: Result<Tags>[],
  options: TagOptions,
): Promise<Result<TagsPushed>[]> {
  const repos = reposToTag(umbrella, options).flatMap((repo) => {
    const found = successes(tagged).find(({ path, action }) => path === repo.path && action !== "not-checked-out");
    if (!found) return [];
    // A dry run has made no tag, so HEAD stands in for it.
    const unmade = options.dryRun && found.action === "create";
    return { ...repo, unmade, refs: unmade ? ["HEAD"] : found.tags.map((tag) => `refs/tags/${tag}`) };
  });
  const push = async (
    repo: typeof repos[number],
    connection: Connection,
    guard?: () => Promise<void>,
  ): Promise<TagsPushed> => {
    const remote = await remoteFor(repo);
    if (!remote) return { action: "no-remote" };
    if (!repo.refs.length) return { action: "up-to-date" };
    await guard?.();
    const request = pushRequest(repo, remote, repo.refs, connection);
    const lacked = repo.unmade || await publishRefs(transaction, request, options.dryRun);
    return { action: lacked ? "push" : "up-to-date" };
  };
  const parts = repos.filter(({ presence }) => presence !== "umbrella");
  const results = await inEach(parts, "Pushing tags", options, push);
  const reached = successes(results).filter(({ action }) => action !== "no-remote").map(({ path }) => path);
  const pushed = new Map(parts.filter(({ path }) => reached.includes(path)).map(({ path, refs }) => [path, refs]));
  const own = repos.filter(({ presence }) => presence === "umbrella");
  const last = await inEach(own, "Pushing tags", options, (repo, connection) =>
    push(repo, connection, async () => {
      requireNoFailure([...failures(tagged), ...failures(results)]);
      for (const ref of repo.refs) await requirePublished(umbrella, ref, pushed);
    }));
  return [...results, ...last];
}
