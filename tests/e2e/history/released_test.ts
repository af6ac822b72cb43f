// What the released gw has stored must open in this one, so these tests build that gw from git's history.
import { RUNTIME_FLAGS } from "../../../scripts/build.ts";
import { exists } from "../../../src/sys/files.ts";
import { join } from "../../../src/sys/path.ts";
import { shellQuote } from "../../../src/sys/words.ts";
import { assert, PROJECT, type Sandbox, test } from "../../support/mod.ts";
import { addUnsavedWork, FILES } from "../safety/support.ts";
import { stateOf } from "./support.ts";

const RELEASED = "b746848d268f2d85e27c1d01900cd5967c3a724d";
const FOLDER = join(PROJECT, "dist", `released-${RELEASED.slice(0, 7)}`);

/** Puts the released gw on the PATH as `old-gw`. */
async function installReleased(sandbox: Sandbox) {
  if (!exists(join(FOLDER, "main.js"))) {
    const script = 'git archive "$1" | tar -xC "$2" && cd "$2" && GW_BUNDLE_DIR=$3 "$4" run -A -q scripts/bundle.ts';
    const source = sandbox.folder("released").path;
    await Deno.mkdir(source);
    const args = ["-c", script, "sh", RELEASED, source, FOLDER, Deno.execPath()];
    const { success, stderr } = await new Deno.Command("sh", { args, cwd: PROJECT }).output();
    assert.ok(success, new TextDecoder().decode(stderr));
  }
  const command = [Deno.execPath(), "run", ...RUNTIME_FLAGS, join(FOLDER, "main.js")];
  await sandbox.program("old-gw", `exec ${command.map(shellQuote).join(" ")} "$@"`);
}

async function setUp(sandbox: Sandbox) {
  await sandbox.keepRefsAsFiles();
  await installReleased(sandbox);
  const repo = await sandbox.clone({ files: FILES });
  const old = (...args: string[]) =>
    sandbox.run(["sh", "-c", 'exec old-gw "$@" 3>&1', "sh", ...args], { cwd: repo.path });
  (await old("add", "feat")).expect(0);
  await addUnsavedWork(repo.place("feat"));
  return { repo, old, before: await stateOf(repo) };
}

test("the released gw's trash entries come back whole", async ({ sandbox }) => {
  const { repo, old, before } = await setUp(sandbox);
  await repo.write(".env", "other\n");
  (await old("sync", "feat", ".env")).expect(0);
  (await old("remove", "--force", "--delete-branch", "feat")).expect(0);
  await Deno.remove(repo.at(".env").path);
  await repo.collectGarbage();

  await repo.ok("undo");
  await repo.ok("undo");

  assert.deepEqual(await stateOf(repo), before);
});

test("what the released gw left half done is reversed", async ({ sandbox }) => {
  const { repo, old, before } = await setUp(sandbox);
  const stories: [string[], string][] = [
    [["add", "team/new"], "*'config --replace-all -- branch.team/new.gwBase '*"],
    [["remove", "--force", "--delete-branch", "feat"], "*'config --remove-section'*"],
    [["move", "feat", "team/new"], "*'config --replace-all'*"],
    [["undo"], "*'config --replace-all'*"],
  ];
  for (const [command, call] of stories) {
    if (command[0] === "undo") (await old("remove", "--force", "--delete-branch", "feat")).expect(0);
    await sandbox.wrapGit(`case "$*" in ${call}) kill -9 $PPID; exit 1; esac`);
    (await old(...command)).expect(137);
    await sandbox.unwrapGit();

    assert.match((await repo.gw("doctor")).expect(1).stdout, /was interrupted/);
    await repo.ok("doctor", "--fix");

    assert.deepEqual(await stateOf(repo), before, command.join(" "));
  }
});
