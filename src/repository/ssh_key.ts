import { networkGit } from "../git/read/network.ts";
import { git } from "../git/run.ts";
import { findWorkingKey, keyWasRefused } from "../git/read/ssh.ts";
import type { Repository } from "./repository.ts";

/** `ssh://host/path`, `git+ssh://…` and `host:path`. */
const SSH_URL = /^((git\+)?ssh(\+git)?:\/\/|[^/:]+:(?!\/\/|:))/;

/** If ssh's own choice of key is refused by the remote, the first key in `~/.ssh` that it accepts. Stores nothing. */
export async function findKeyIfRefused(repo: Repository): Promise<string | undefined> {
  const { root, remote } = repo;
  if (remote === null || !SSH_URL.test(await git(root, ["ls-remote", "--get-url", "--", remote]))) return;
  if (!keyWasRefused((await networkGit(root, ["ls-remote", "--", remote, "HEAD"])).stderr)) return;
  const key = await findWorkingKey(root, repo.gitConfig, remote);
  if (key) repo.reporter.note(`The server accepts ${key}; this repository will use it.`);
  return key ?? undefined;
}
