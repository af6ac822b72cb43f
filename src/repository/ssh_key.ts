import { effectiveUrl } from "../git/read/network.ts";
import { findWorkingKey, refusesUsualKey } from "../git/read/ssh.ts";
import type { Repository } from "./repository.ts";

/** `ssh://host/path`, `git+ssh://…` and `host:path`. */
const SSH_URL = /^((git\+)?ssh(\+git)?:\/\/|[^/:]+:(?!\/\/|:))/;

/** If ssh's own choice of key is refused by the remote, the first key in `~/.ssh` that it accepts. Stores nothing. */
export async function findKeyIfRefused(repo: Repository): Promise<string | undefined> {
  const { root, remote } = repo;
  if (remote === null || !SSH_URL.test(await effectiveUrl(root, remote))) return;
  if (!await refusesUsualKey(root, remote)) return;
  const key = await findWorkingKey(root, repo.gitConfig, remote);
  if (key) repo.reporter.note(`The server accepts ${key}; this repository will use it.`);
  return key ?? undefined;
}
