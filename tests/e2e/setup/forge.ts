import type { Repo, Sandbox } from "../../support/mod.ts";

export const HOST = "forge.invalid";

/**
 * A clone whose remote has a hosted address, which git maps to a local folder, and a stand-in for GitHub's `gh` that is
 * not logged in. Its flags and field names are those in gh's source: `pkg/cmd/pr/view` and `api/query_builder.go`.
 */
export async function hostedClone(sandbox: Sandbox, options: Parameters<Sandbox["clone"]>[0] = {}) {
  const repo = await sandbox.clone(options);
  await Deno.symlink(".", `${sandbox.path}/remotes/team`);
  await repo.git("config", "--global", `url.${sandbox.path}/remotes/.insteadOf`, `git@${HOST}:`);
  await repo.git("remote", "set-url", "origin", `git@${HOST}:team/app.git`);
  await sandbox.program(
    "gh",
    `[ "$1 $2 $4 $5 $6 $#" = "pr view --repo ${HOST}/team/app --json 7" ] || exit 1
    for field in $(echo "$7" | tr , ' '); do
      case $field in
        author | baseRefName | headRefName | headRepository | headRepositoryOwner | isCrossRepository | title) ;;
        *) echo "Unknown JSON field: $field" >&2; exit 1 ;;
      esac
    done
    cat "$HOME/requests/$3" || exit 4`,
  );
  return repo;
}

/** Makes the stand-in know request `number`, from `branch` of `owner`'s repository. */
export async function describeRequest(sandbox: Sandbox, number: number, branch: string, owner = "team") {
  const answer = {
    author: { id: "U_1", is_bot: false, login: "ada", name: "Ada" },
    baseRefName: "main",
    headRefName: branch,
    headRepository: { id: "R_1", name: "app" },
    headRepositoryOwner: { id: "U_2", login: owner },
    isCrossRepository: owner !== "team",
    title: "Fix: the $(login) page!",
  };
  await sandbox.folder("home").write(`requests/${number}`, JSON.stringify(answer));
}

/** A colleague's next commit, published as `refs` of the remote. */
export async function propose(repo: Repo, file: string, ...refs: string[]) {
  await (await repo.colleague.commit(file)).git("push", "-qf", "origin", ...refs.map((ref) => `HEAD:${ref}`));
  return await repo.colleague.head();
}
