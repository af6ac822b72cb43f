// Small disks that a test mounts for itself. Where the machine does not allow that, the test is skipped by name.
import type { Sandbox, Tree } from "./mod.ts";
import { test } from "./test.ts";

/** Each script mounts its disk on the folder $0. exFAT ignores case as a Mac's disk does. */
const DISKS = {
  "a tmpfs": 'mount -t tmpfs -o size=8m tmpfs "$0"',
  "an exFAT image": `PATH=$PATH:/usr/sbin; truncate -s 32M "$0.image" && mkfs.exfat "$0.image" &&
    mount -t exfat-fuse -o loop "$0.image" "$0"`,
};

function canMount(script: string) {
  if (Deno.build.os !== "linux" || Deno.uid() !== 0) return false;
  const folder = Deno.makeTempDirSync({ prefix: "gw-test-" });
  const args = ["-c", `mkdir "$0" && { ${script}; } && umount "$0"`, `${folder}/disk`];
  const { success } = new Deno.Command("sh", { args }).outputSync();
  Deno.removeSync(folder, { recursive: true });
  return success;
}

/** A test that has a disk of its own at `disk` in its sandbox. */
export function testOn(
  kind: keyof typeof DISKS,
  name: string,
  body: (context: { sandbox: Sandbox; disk: Tree }) => Promise<void>,
) {
  if (!canMount(DISKS[kind])) return Deno.test.ignore(`${name} (needs to mount ${kind})`, () => {});
  test(name, async ({ sandbox }) => {
    const disk = sandbox.folder("disk");
    await Deno.mkdir(disk.path);
    (await sandbox.run(["sh", "-c", DISKS[kind], disk.path])).expect(0);
    sandbox.defer(() => sandbox.run(["umount", "-l", disk.path]));
    await body({ sandbox, disk });
  });
}
