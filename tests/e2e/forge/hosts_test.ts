import { FORGES, ForgeServer, testOnForges, TOKEN } from "../../support/forge/server.ts";
import { assert, type Repo, test } from "../../support/mod.ts";

/** The number of the pull request that gw finds for the branch `a` when the origin is `url`, or what it says instead. */
async function numberBehind(repo: Repo, url: string, env: Record<string, string> = {}) {
  await repo.git("config", "--replace-all", "remote.origin.url", url);
  await repo.gitDir.write("gw/pull-requests.json", "");
  const run = (await repo.sandbox.run(["gw", "list", "--full", "--json"], { cwd: repo.path, env })).expect(0);
  return run.json.find(({ branch }) => branch === "a").pullRequest?.number ?? run.stderr;
}

testOnForges("a server of one's own is found behind every spelling of its URL", async ({ repo, forge }) => {
  await repo.worktree("a");
  forge.add({ number: 1, branch: "a" });
  await repo.sandbox.folder("home").write(".ssh/config", `Host work\n  HostName ${forge.host}\n`);
  await repo.git("config", `url.https://${forge.host}/team/.insteadOf`, "short:");

  for (const url of [`https://me:secret@${forge.host}/team/app/`, "ssh://git@work:2222/team/app.git", "short:app"]) {
    assert.equal(await numberBehind(repo, url), 1, url);
    assert.doesNotMatch(await repo.gitDir.read("gw/pull-requests.json"), /secret/);
  }
  const asked = forge.queries.length;
  for (const url of ["git@unexplained:team/app.git", "https://bitbucket.org/team/app.git", repo.url]) {
    assert.equal(await numberBehind(repo, url), "", url);
  }
  assert.equal(forge.queries.length, asked);
}, "code.invalid");

testOnForges("gw pr asks about the chosen remote's first URL, behind an alias too", async ({ repo, forge }) => {
  await forge.fork("other/app");
  const { head } = await forge.propose({ number: 1, branch: "patch-1", fork: "ada/app" });
  forge.add({ number: 1, branch: "wrong", project: "other/app" });
  await repo.sandbox.folder("home").write(".ssh/config", `Host work\n  HostName ${forge.host}\n`);
  await repo.git("config", "--add", `url.${repo.sandbox.path}/remotes/.insteadOf`, "git@work:");
  await repo.git("remote", "set-url", "origin", "git@work:team/app.git");
  await repo.git("remote", "set-url", "--add", "origin", forge.url("other/app"));
  await repo.git("remote", "add", "upstream", "git@work:other/app.git");

  const { json } = await repo.ok("pr", "1", "--remote", "origin", "--json");
  assert.deepEqual([json.branch, json.head], ["patch-1", head]);
  assert.equal(await repo.git("config", "branch.patch-1.remote"), "git@work:ada/app.git");
  assert.equal((await repo.ok("pr", `https://${forge.host}/team/app/pull/1`)).text, json.path);
});

test("glab's environment names a server, whose token goes to no other", FORGES.gitlab, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const forge = await ForgeServer.start(repo, "gitlab");
  await forge.logOut();
  await repo.worktree("a");
  forge.projects["group/sub/app"] = { writable: true };
  forge.add({ number: 1, branch: "a", project: "group/sub/app" });
  const env = { GITLAB_HOST: forge.address, API_PROTOCOL: "http", GITLAB_TOKEN: TOKEN };

  assert.equal(await numberBehind(repo, `http://${forge.address}/group/sub/app.git`, env), 1);
  assert.equal(await numberBehind(repo, "git@127.0.0.1:group/sub/app.git", env), 1);
  const inFolder = { ...env, GITLAB_HOST: `http://${forge.address}/lab` };
  assert.equal(await numberBehind(repo, `http://${forge.address}/lab/group/sub/app.git`, inFolder), 1);

  forge.queries.length = 0;
  // Whatever glab is asked, it then arrives here.
  const rerouted = { ...env, GITLAB_API_HOST: forge.address };
  for (const host of ["gitlab.com", "gitlab.invalid"]) {
    assert.match(await numberBehind(repo, `git@${host}:group/sub/app.git`, rerouted), /glab is not logged in/);
  }
  assert.deepEqual(forge.queries, []);
});

test("the token for GH_HOST goes to no other server", FORGES.github, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const forge = await ForgeServer.start(repo, "github", "code.invalid");
  await forge.logOut();
  await repo.worktree("a");
  forge.add({ number: 1, branch: "a" });
  const env = { GH_HOST: "code.invalid", GH_ENTERPRISE_TOKEN: TOKEN };

  assert.equal(await numberBehind(repo, "git@code.invalid:team/app.git", env), 1);
  assert.match(await numberBehind(repo, "git@other.invalid:team/app.git", env), /not logged in to other.invalid/);
  assert.deepEqual(forge.queries.filter(({ token }) => token).map(({ host }) => host), ["code.invalid"]);
});
