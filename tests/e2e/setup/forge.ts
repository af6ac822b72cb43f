import type { Repo, Sandbox } from "../../support/mod.ts";

export const HOST = "forge.invalid";

/** A clone whose remote has a hosted URL, which git maps to a local folder, and a `gh` that is not logged in. */
export async function hostedClone(sandbox: Sandbox, options: Parameters<Sandbox["clone"]>[0] = {}) {
  const repo = await sandbox.clone(options);
  await Deno.symlink(".", `${sandbox.path}/remotes/team`);
  await repo.git("config", "--global", `url.${sandbox.path}/remotes/.insteadOf`, `git@${HOST}:`);
  await repo.git("config", "--global", "core.sshCommand", "ssh -F /dev/null");
  await repo.git("remote", "set-url", "origin", `git@${HOST}:team/app.git`);
  await sandbox.program("gh", "exit 4");
  await sandbox.program("glab", "exit 1");
  return repo;
}

/** A colleague's next commit, published as `refs` of the remote. */
export async function propose(repo: Repo, file: string, ...refs: string[]) {
  await (await repo.colleague.commit(file)).git("push", "-qf", "origin", ...refs.map((ref) => `HEAD:${ref}`));
  return await repo.colleague.head();
}
