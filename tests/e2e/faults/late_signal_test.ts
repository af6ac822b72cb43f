// One Ctrl-C reaches gw twice: as the death of the running git, and as its own signal. Either may come first.
import { assert, test } from "../../support/mod.ts";
import { stateOf } from "../history/support.ts";

test("a Ctrl-C that arrives late does not cut short the roll-back that it has set off", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const feat = await repo.worktree("feat");
  await feat.commit("mine.txt");
  await repo.upstreamCommit("theirs.txt");
  await repo.git("fetch", "-q");
  const before = await stateOf(repo);
  const marks = sandbox.folder();
  await sandbox.wrapGit(`
    if mv "${marks.path}/ended" "${marks.path}/signalled" 2>/dev/null; then kill -INT $PPID; sleep 1; fi
    case "$*" in *" rebase --quiet "*) "$real_git" "$@"; : > "${marks.path}/ended"; kill -INT $$ ;; esac`);

  const { code, stderr } = await feat.gw("update", "--rebase");
  await sandbox.unwrapGit();
  assert.equal(await marks.read("signalled"), "");
  assert.equal(code, 130);
  assert.match(stderr, /Interrupted; everything is as it was/);
  assert.deepEqual(await stateOf(repo), before);
});
