import { appendConfigSection } from "../../../src/git/write/config.ts";
import { assert, test } from "../../support/mod.ts";

test("a section that gw appends to git's config reads as one that git wrote", async ({ sandbox }) => {
  const [ours, theirs] = [await sandbox.clone({ name: "ours" }), await sandbox.clone({ name: "theirs" })];
  const values = ["refs/heads/x", " spaces ", 'a"b\\c', "#;", "é=1", ""];
  for (const name of ["plain", 'a"b.c]', "é\\x"]) {
    const entries = values.map((value, at): [string, string] => [`branch.${name}.key${at}`, value]);
    assert.ok(appendConfigSection(ours.gitDir.path, entries));
    for (const entry of entries) await theirs.git("config", "--", ...entry);
  }
  const listed = (repo: typeof ours) => repo.git("config", "-z", "--get-regexp", "^branch");
  assert.equal(await listed(ours), await listed(theirs));

  const before = await ours.gitDir.read("config");
  assert.ok(!appendConfigSection(ours.gitDir.path, [["branch.a.key", "1"], ["branch.b.key", "1"]]));
  assert.ok(!appendConfigSection(ours.gitDir.path, [["branch.a.key", "1\n[core]"]]));
  await ours.gitDir.write("config.lock", "another git's");
  assert.ok(!appendConfigSection(ours.gitDir.path, [["branch.a.key", "1"]]));
  assert.deepEqual([await ours.gitDir.read("config"), await ours.gitDir.read("config.lock")], [
    before,
    "another git's",
  ]);
});
