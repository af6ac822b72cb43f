import { type GitConfig, readGitConfig } from "../git/read/config.ts";
import type { Connection } from "../git/read/network.ts";
import { type Concurrency, type Outcome, runAcross } from "../git/read/run_across.ts";
import { fetchUpstream, upstreamOf } from "../submodules/upstream.ts";
import { GwError } from "../sys/errors.ts";
import { requirePresent, type SubRepo } from "./umbrella.ts";

const keyOf = ({ path, head }: SubRepo): string => `${path}\0${head}`;

/** Fetches in the background, so that one repository can be merged while others still wait for their remotes. */
export class Fetches {
  readonly #outcomes = new Map<string, PromiseWithResolvers<Outcome<SubRepo, GitConfig>>>();
  #running: Promise<unknown> = Promise.resolve();

  constructor(private readonly concurrency: Concurrency) {}

  /** Fetches those of `repos` that have not been asked for yet, once the earlier ones are done. */
  start(repos: SubRepo[]): void {
    const wanted = repos.filter((repo) => !this.#outcomes.has(keyOf(repo)));
    for (const repo of wanted) this.#outcomes.set(keyOf(repo), Promise.withResolvers());
    this.#running = this.#running.then(() =>
      runAcross(
        wanted,
        "Fetching",
        this.concurrency,
        fetch,
        (outcome) => this.#outcomes.get(keyOf(outcome.item))?.resolve(outcome),
      )
    );
    // An interruption reaches the callers through `wait` and `finished`.
    this.#running.catch(() => {});
  }

  /**
   * Gives the repository's configuration once its fetch has ended.
   * @throws if that failed.
   */
  async wait(repo: SubRepo): Promise<GitConfig> {
    this.start([repo]);
    const { promise } = this.#outcomes.get(keyOf(repo))!;
    const { value, error } = await Promise.race([promise, this.#running.then(() => promise)]);
    if (error) throw new GwError(error.code, error.message, error.hint);
    return value;
  }

  async finished(): Promise<void> {
    await this.#running;
  }
}

async function fetch(repo: SubRepo, connection: Connection): Promise<GitConfig> {
  requirePresent(repo);
  const config = await readGitConfig(repo.path);
  const upstream = upstreamOf(config, repo.head);
  if (upstream) await fetchUpstream(repo.path, config, upstream, connection);
  return config;
}
