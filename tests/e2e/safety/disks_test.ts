import { readFolder } from "../../../src/sys/files.ts";
import { assert, type Sandbox, test } from "../../support/mod.ts";
import { addUnsavedWork, FILES, fingerprint, OTHER_DISK, otherDisk, records, trashIds } from "./support.ts";

const CAN_MOUNT = await canMount();

async function canMount() {
  if (Deno.build.os !== "linux" || Deno.uid() !== 0) return false;
  const path = await Deno.makeTempDir({ prefix: "gw-test-" });
  const args = ["-c", 'mount -t tmpfs tmpfs "$0" && umount "$0"', path];
  return (await new Deno.Command("sh", { args }).output().finally(() => Deno.remove(path))).success;
}

async function smallDisk(sandbox: Sandbox, size: string) {
  const disk = sandbox.folder("disk");
  await Deno.mkdir(disk.path);
  (await sandbox.run(["mount", "-t", "tmpfs", "-o", `size=${size}`, "tmpfs", disk.path])).expect(0);
  sandbox.defer(() => sandbox.run(["umount", "-l", disk.path]));
  return async function fill(freePages = 0) {
    await sandbox.run(["sh", "-c", `cat /dev/zero >> disk/filler; truncate -s -${freePages * 4096} disk/filler`]);
  };
}

const across = OTHER_DISK ? test : (name: string) => Deno.test.ignore(`${name} (needs /dev/shm)`, () => {});
const mounting = CAN_MOUNT ? test : (name: string) => Deno.test.ignore(`${name} (needs to mount a tmpfs)`, () => {});

across("a worktree moves to another file system, into the trash and back", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: FILES });
  const disk = await otherDisk(sandbox);
  const tree = await addUnsavedWork(await repo.worktree("feat"));
  await Deno.symlink("nowhere", tree.at("dangling").path);
  (await sandbox.run(["mkfifo", tree.at("pipe").path])).expect(0);
  const before = await fingerprint(tree);

  await repo.ok("move", "feat", "--path", disk.at("feat").path);
  await repo.ok("remove", "-fd", "feat");
  assert.deepEqual([tree.exists(), readFolder(disk.path)], [false, []]);
  await repo.collectGarbage();
  await repo.ok("undo");
  assert.deepEqual(await fingerprint(disk.at("feat")), before);

  await repo.write(".env", "SECRET=2\n");
  await repo.ok("sync", "feat", ".env");
  assert.equal(await disk.read("feat/.env"), "SECRET=2\n");
  await repo.ok("undo");
  assert.deepEqual(await fingerprint(disk.at("feat")), before);
});

across("a copy between file systems that is wrong or killed loses nothing", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: FILES });
  const disk = await otherDisk(sandbox);
  const tree = await addUnsavedWork(await repo.add("feat", "--path", disk.at("feat").path));
  const before = await fingerprint(tree);

  await sandbox.program("cp", '/bin/cp "$@" && echo SECRET=7 > "$3/.env"');
  assert.match(await repo.refused("remove", "-f", "feat"), /the copy differs/);
  assert.deepEqual([await fingerprint(tree), trashIds(repo)], [before, []]);

  await sandbox.program("cp", 'mkdir "$3"; kill -9 $PPID');
  (await repo.gw("remove", "-f", "feat")).expect(137);
  await Deno.remove(sandbox.folder("bin/cp").path);
  await repo.ok("repair");
  assert.deepEqual([await fingerprint(tree), trashIds(repo), readFolder(disk.path).length], [before, [], 1]);
});

mounting("on a full disk gw says so, loses nothing, and can still free space", async ({ sandbox }) => {
  const fill = await smallDisk(sandbox, "2m");
  const repo = await sandbox.clone({ name: "disk/app", files: FILES });
  const tree = await addUnsavedWork(await repo.worktree("feat"));
  for (const name of ["old", "junk"]) await (await repo.worktree(name)).write("build/big", new Uint8Array(200_000));
  await repo.ok("remove", "old");
  const before = await fingerprint(tree);

  await fill();
  assert.match(await repo.refused("add", "new", "--no-fetch"), /disk is full/);
  assert.match(await repo.refused("remove", "-fd", "feat"), /too full.*--purge/s);
  assert.match(await repo.refused("move", "feat", "other"), /disk is full/);
  await repo.ok("list");
  await repo.ok("trash", "empty", "-y");
  await fill();
  await repo.ok("remove", "--purge", "junk");
  assert.deepEqual([records(repo), trashIds(repo)], [["feat"], []]);

  // One page more each time, so that the disk fills up at each write in turn.
  for (const command of [["remove", "-fd", "feat"], ["undo"]]) {
    for (let pages = 0;; pages++) {
      await fill(pages);
      const run = await repo.gw(...command);
      if (run.code === 0) break;
      assert.match(run.stderr, /disk is (too )?full/);
      assert.ok(pages < 20, run.stderr);
    }
  }
  assert.deepEqual([await fingerprint(tree), await repo.branches()], [before, ["feat", "junk", "main", "old"]]);
});

mounting("a worktree too big for the trash's disk stays, and the others go", async ({ sandbox }) => {
  await smallDisk(sandbox, "1m");
  const repo = await sandbox.clone({ name: "disk/app", files: FILES });
  const big = await repo.add("big", "--path", sandbox.folder("big").path);
  await big.write("build/data", new Uint8Array(2_000_000).fill(1));
  await repo.worktree("small");

  assert.match(await repo.refused("clean", "-y"), /Removed 'small'.*too full to move 'big'/s);
  assert.deepEqual([records(repo), Deno.statSync(big.at("build/data").path).size], [["big"], 2_000_000]);
  await repo.ok("remove", "--purge", "big");
  assert.ok(!big.exists());
});
