import { assert, LAYOUTS, test } from "../../support/mod.ts";

const FILE = ".gw/config.json";
const TEAM = JSON.stringify({ protectedBranches: ["release"], trashDays: 60, hooks: { merge: { pre: "false" } } });

for (const layout of LAYOUTS) {
  test(`the team's settings hold while no worktree has the default branch (${layout})`, async ({ sandbox }) => {
    const repo = await sandbox.clone({ layout });
    await repo.git("branch", "older");
    await repo.commit(FILE, TEAM);
    await repo.worktree("release");
    const feat = await (await repo.worktree("feat")).commit("idea.txt");
    await repo.write(".gw/config.local.json", '{ "cleanThreshold": 3 }');
    await repo.ok("trust");
    await repo.ok("checkout", "older");

    assert.match(await repo.refused("remove", "-f", "release"), /protected by 'release'/);
    assert.match(await feat.refused("merge"), /hook.*false/);
    const { json } = await repo.ok("config", "--json");
    assert.deepEqual([json.trashDays, json.cleanThreshold.value], [{ value: 60, source: `main:${FILE}` }, 3]);

    await repo.ok("trust", "--revoke");
    assert.match(await feat.refused("merge"), /not approved/);
    await repo.worktree("spare", "older").then((spare) => spare.git("switch", "-q", "main"));
    assert.match(await repo.refused("remove", "-f", "release"), /protected by 'release'/);
  });
}

test("a committed file is read in any encoding, and a broken one stops removals but no clone", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace" });
  await repo.worktree("release");
  await repo.write("team.json", new Uint8Array(Uint16Array.from(`\uFEFF${TEAM}`, (one) => one.charCodeAt(0)).buffer));
  await Deno.mkdir(repo.at(".gw").path);
  await Deno.symlink("../team.json", repo.at(FILE).path);
  await repo.git("add", "-A");
  await repo.git("commit", "-qm", "Settings");
  await repo.git("switch", "-q", "--detach");
  assert.match(await repo.refused("remove", "-f", "release"), /protected by 'release'/);

  await repo.git("switch", "-q", "main");
  await (await repo.commit("team.json", "{\n broken")).push();
  await Deno.remove(repo.path, { recursive: true });
  assert.match(await repo.root.refused("remove", "-f", "release"), /main:.gw.config.json:2.*\n.*Check out 'main'/);
  assert.match((await sandbox.folder().ok("clone", repo.url, "second")).stderr, /config.json:2/);
});
