import { assert, test } from "../../support/mod.ts";
import { contents, pins, records, trashIds } from "./support.ts";

test("a damaged trash entry is reported, and does not stop the others", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const names = ["garbled", "newer", "gutted", "sound"];
  for (const name of names) await (await repo.worktree(name)).write("idea.txt");
  const removed = (await repo.ok("remove", "-f", "--json", ...names)).json;
  const [garbled, newer, gutted] = removed.map(({ trash }: { trash: string }) => repo.gitDir.at(`gw/trash/${trash}`));
  await garbled.write("manifest.json", '{"version": 1, "id');
  await newer.write("manifest.json", (await newer.read("manifest.json")).replace('"version": 2', '"version": 3'));
  await Deno.remove(gutted.at("record").path, { recursive: true });

  assert.match(await repo.refused("undo"), /Restored 'sound'.*is damaged/s);
  assert.match(await repo.refused("undo", removed[0].trash), /damaged.*Copy what you need from/s);
  assert.equal((await repo.ok("doctor")).stdout.match(/is damaged/g)?.length, 3);
  assert.ok([garbled, newer, gutted].every((entry) => entry.exists("files/idea.txt")));

  await repo.ok("trash", "empty", "-y");
  assert.deepEqual([trashIds(repo), await pins(repo)], [[], ""]);
});

test("a worktree that git cannot read counts as unsaved, and does not stop the others", async ({ sandbox }) => {
  await sandbox.keepRefsAsFiles();
  const repo = await sandbox.clone();
  const broken = ["bad-head", "bad-index", "bad-ref", "bad-tip"];
  for (const name of [...broken, "sound"]) await repo.worktree(name);
  await repo.gitDir.write("worktrees/bad-head/HEAD", "");
  await repo.gitDir.write("worktrees/bad-index/index", "garbage");
  await repo.gitDir.write("refs/heads/bad-ref", "garbage\n");
  await repo.gitDir.write("refs/heads/bad-tip", `${"1".repeat((await repo.head()).length)}\n`);
  const before = contents(repo.place("bad-index").path);

  const said = (await repo.ok("clean", "-y")).stderr;
  assert.deepEqual(records(repo), broken, said);
  assert.match(said, /bad-index +it could not be checked/);

  await repo.ok("remove", "-f", ...broken);
  assert.deepEqual(records(repo), []);
  await repo.ok("undo", "bad-index");
  assert.deepEqual(contents(repo.place("bad-index").path), before);
  assert.equal(await repo.gitDir.read("worktrees/bad-index/index"), "garbage");
});
