import { testOn } from "../../support/disks.ts";
import { assert, eventually } from "../../support/mod.ts";
import { stateOf } from "../history/support.ts";
import { refuses } from "./support.ts";

testOn("a tmpfs", "--carry on a disk that fills up moves all of the work or none", async ({ sandbox, disk }) => {
  const repo = await sandbox.clone({ name: "disk/app", files: { big: "line\n".repeat(200_000) } });
  const data = "u\n".repeat(300_000);
  await (await repo.write("big", "mine\n")).write("data.csv", data);
  const before = await stateOf(repo);

  // The disk fills up in the new worktree's checkout, and then at later writes, until there is room for it all.
  for (let kilobytes = 600;; kilobytes += 400) {
    await sandbox.run(["sh", "-c", `cat /dev/zero > disk/filler; truncate -s -${kilobytes}K disk/filler`]);
    const run = await repo.gw("add", "fix", "--carry", "--no-fetch");
    await Deno.remove(disk.at("filler").path);
    if (run.code === 0) {
      assert.ok(kilobytes > 600, "the disk never filled up");
      break;
    }
    assert.doesNotMatch(run.expect(1).stderr, /fault in gw/);
    await repo.ok("doctor", "--fix");
    // The files are too long for a diff.
    assert.ok(JSON.stringify(await stateOf(repo)) === JSON.stringify(before), `with ${kilobytes} KB:\n${run.stderr}`);
    await repo.ok("trash", "empty", "--yes");
    assert.ok(kilobytes < 5000, run.stderr);
  }

  const fix = repo.place("fix");
  assert.deepEqual([await fix.read("big"), await fix.read("data.csv") === data], ["mine\n", true]);
  assert.equal(await repo.status(), "");
});

testOn("an exFAT image", "an ignored file is in the way of a name that differs only in case", async ({ sandbox }) => {
  const repo = await sandbox.clone({ name: "disk/app", files: { ".gitignore": ".env.local\n" } });
  const feat = await repo.worktree("feat");
  await feat.write(".env.local", "my only copy\n");
  await repo.upstreamCommit(".Env.local", "theirs\n");

  const { message } = await refuses(feat, "unsaved-work", "update");

  assert.match(message, /\.env\.local/i);
  await Deno.rename(feat.at(".env.local").path, feat.at("mine").path);
  // FUSE goes on showing the other spelling of the name for a moment.
  await eventually(() => !feat.exists(".Env.local"), "the old name to go");
  await feat.ok("update");
  assert.equal(await feat.read(".Env.local"), "theirs\n");
});
