import { assert, eventually, type Sandbox, Terminal, test } from "../../support/mod.ts";
import { records, trashIds } from "./support.ts";

/** A script that starts a background job, which ignores the terminal's Ctrl-C, and waits for it. */
function hang(sandbox: Sandbox) {
  return `sleep 300 & echo $$ $! > "${sandbox.path}/pids.new"; mv "${sandbox.path}/pids.new" "${sandbox.path}/pids"; wait`;
}

async function hanging(sandbox: Sandbox) {
  await eventually(() => sandbox.folder().exists("pids"), "the script to start");
  const pids = (await sandbox.folder().read("pids")).trim().replace(" ", ",");
  await Deno.remove(sandbox.folder("pids").path);
  const living = async () => (await sandbox.run(["ps", "-o", "stat=", "-p", pids])).stdout.match(/^\s*[^Z\s]/m);
  return { ended: () => eventually(async () => !await living(), `the processes ${pids} to end`) };
}

test("Ctrl-C in a terminal ends a hook and git with their jobs", { needs: ["tmux"] }, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await repo.worktree("feat");
  await repo.configure({ hooks: { remove: { pre: [hang(sandbox)] } } });
  await repo.gitDir.write("hooks/post-checkout", `#!/bin/sh\necho idea > early.txt\n${hang(sandbox)}\n`, 0o755);
  const terminal = await Terminal.open(sandbox, { cwd: repo.path });

  for (const command of ["remove feat", "add new"]) {
    await terminal.enter(`gw ${command}`);
    const script = await hanging(sandbox);
    await terminal.press("C-c");
    await script.ended();
    await terminal.waitFor(/\$$/);
    await terminal.enter(`echo "${command}: $?"`);
    await terminal.waitFor(new RegExp(`${command}: 130`));
  }

  assert.deepEqual([records(repo), await repo.branches()], [["feat"], ["feat", "main"]]);
  assert.ok(repo.gitDir.exists(`gw/trash/${trashIds(repo)[0]}/files/early.txt`));
});

test("a signal to gw alone ends its children, and reverses the command", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const tree = await (await repo.worktree("feat")).write("idea.txt");
  // A folder that exists is checked out in place.
  Deno.mkdirSync(repo.place("there").path);
  const cases = [
    ["SIGINT", "reset --hard", "add", "there"],
    ["SIGINT", "read-tree --reset", "add", "new"],
    ["SIGTERM", "update-ref -d refs/heads/", "remove", "-fd", "feat"],
    ["SIGINT", "branch --move -- feat", "move", "feat", "other"],
  ] as const;

  for (const [signal, call, ...command] of cases) {
    await sandbox.wrapGit(`case "$*" in *"${call}"*) ${hang(sandbox)}; esac`);
    const { child, finished } = sandbox.spawn(["gw", ...command], { cwd: repo.path });
    const script = await hanging(sandbox);
    child.kill(signal);
    (await finished).expect(130);
    await script.ended();

    assert.deepEqual([records(repo), await repo.branches(), trashIds(repo)], [["feat"], ["feat", "main"], []]);
    assert.equal(await tree.status(), "?? idea.txt");
  }
});
