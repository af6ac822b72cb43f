import { findProgram } from "../../../src/sys/files.ts";
import { assert, eventually, Terminal, test } from "../../support/mod.ts";
import { installLinger, isAlive, pidOf } from "../setup/background.ts";
import { sh, startProcess } from "./support.ts";

const IGNORE = { ".gitignore": "*.local\n" };

test("a process that has a file open in a worktree, or runs from it, is using it", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: IGNORE });
  const [open, program, script, named] = await Promise.all(
    ["open", "program", "script", "named"].map((name) => repo.add(name)),
  );
  await Deno.copyFile(findProgram("sleep")!, program.at("server.local").path);
  await script.write("server.local", "close STDIN; sleep 60;\n");
  const pids = [
    await startProcess(sandbox, `exec sleep 60 3>>'${open.path}/db.local'`, "sleep"),
    await startProcess(sandbox, `exec '${program.path}/server.local' 60`, "server.local"),
    await startProcess(sandbox, `exec perl '${script.path}/server.local'`, "perl"),
  ];
  await startProcess(sandbox, `exec perl -e 'sleep 60' '${named.path}'`, "perl");

  const { json } = await repo.ok("clean", "--yes", "--json");

  const reasons = Object.fromEntries(json.map(({ name, reason }) => [name, reason?.match(/process (\d+)/)?.[1]]));
  assert.deepEqual(["open", "program", "script"].map((name) => Number(reasons[name])), pids);
  assert.deepEqual([open, program, script, named].map((one) => one.exists()), [true, true, true, false]);
});

test("remove --stop ends those processes, even one that ignores SIGTERM, but not for a dry run or a refusal", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: IGNORE });
  const [feat, other] = [await (await repo.add("feat")).write("draft.txt"), await repo.add("feat-2")];
  const pids = [
    await startProcess(sandbox, `cd '${feat.path}'; trap '' TERM; exec sleep 60`, "sleep"),
    await startProcess(sandbox, `exec sleep 60 3>>'${feat.path}/db.local'`, "sleep"),
    await startProcess(sandbox, `cd '${other.path}'; exec sleep 60`, "sleep"),
  ];
  const alive = () => Promise.all(pids.map((pid) => isAlive(sandbox, pid)));

  await repo.refused("remove", "feat", "--stop");
  assert.match(
    (await repo.ok("remove", "feat", "--stop", "-f", "-n")).stdout,
    /`--stop` ends sleep \(process \d+\), sleep/,
  );
  assert.deepEqual(await alive(), [true, true, true]);

  // The caller and the reader of gw's output stand in the worktree too.
  const { json: [{ outcome, stopped }] } = (await sh(feat, "gw remove --stop --force --json | cat | cat; true")).expect(
    0,
  );
  assert.deepEqual([outcome, stopped.map(({ pid }) => pid).sort()], ["removed", pids.slice(0, 2).sort()]);
  assert.deepEqual(await alive(), [false, false, true]);
});

test(
  "remove --stop spares a shell, an editor and the terminal that they are on",
  { needs: ["tmux"] },
  async ({ sandbox }) => {
    const repo = await sandbox.clone();
    const feat = await repo.add("feat");
    await Deno.copyFile(findProgram("sleep")!, `${sandbox.bin}/nvim`);
    // The server of a tmux stands in the folder that it was started from.
    const socket = `${sandbox.path}/own-tmux`;
    (await sandbox.run(["tmux", "-S", socket, "-f", "/dev/null", "new", "-d", "-c", "/", "sleep 60"], {
      cwd: feat.path,
    })).expect(0);
    sandbox.defer(() => sandbox.run(["tmux", "-S", socket, "kill-server"]));
    await sandbox.folder("home").write("dev.sh", "while :; do sleep 60; done\n");
    const terminal = await Terminal.open(sandbox, { cwd: feat.path });
    await terminal.enter(
      "sh -c 'nvim 60 & echo $! > ~/editor; wait' & echo $! > ~/parent; bash ~/dev.sh & echo $! > ~/server",
    );
    const [editor, server] = [await pidOf(sandbox, "editor"), await pidOf(sandbox, "server")];
    await eventually(
      async () => (await sandbox.run(["ps", "-o", "comm=", "-p", `${editor}`])).text.endsWith("nvim"),
      "the editor to start",
    );

    const { stderr } = await repo.ok("remove", "feat", "--stop");

    assert.match(stderr, /in use by .*leaves running: it ends no shell, editor or terminal/);
    const pids = [editor, await pidOf(sandbox, "parent"), server];
    assert.deepEqual(await Promise.all(pids.map((pid) => isAlive(sandbox, pid))), [true, true, false]);
    assert.match((await terminal.run("echo still here")).text, /still here/);
    (await sandbox.run(["tmux", "-S", socket, "has-session"])).expect(0);
  },
);

test("doctor --fix ends what gw started in a worktree that git has removed, and nothing else", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await installLinger(sandbox);
  const checkout = { post: "linger {name}-post >/dev/null 2>&1 &", background: "cd / && linger {name}-background &" };
  await repo.configure({ hooks: { checkout } });
  const [gone] = [await repo.add("gone"), await repo.add("stays")];
  for (const name of ["gone", "stays"]) await repo.ok("hook", "wait", name);
  const pids = await Promise.all(
    ["gone-post", "gone-background", "stays-post", "stays-background"].map((name) => pidOf(sandbox, name)),
  );
  pids.push(await startProcess(sandbox, `cd '${gone.path}'; eval "$(gw env)"; exec sleep 60`, "sleep"));
  await repo.ok("doctor");
  await repo.git("worktree", "remove", "--force", gone.path);

  assert.equal(
    (await repo.gw("doctor")).expect(1).stdout.match(/'gone' is gone, and what gw started there/g)?.length,
    2,
  );
  await repo.ok("doctor", "--fix");

  assert.deepEqual(await Promise.all(pids.map((pid) => isAlive(sandbox, pid))), [false, false, true, true, true]);
  await repo.ok("doctor");
  await repo.ok("remove", "stays", "--stop");
  assert.deepEqual([...Deno.readDirSync(repo.gitDir.at("gw/background").path)], []);
});
