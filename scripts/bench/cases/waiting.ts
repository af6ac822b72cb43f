// The moments at which a user would wait: for a remote, for fresh checkouts to be read, and for a long history.
import { deleteTree } from "../../../src/sys/files.ts";
import { join } from "../../../src/sys/path.ts";
import { type Case, type Row, time } from "../measure.ts";
import { adding, GIT_ADD, project, REFRESH_INDEXES } from "../project.ts";

export const addRemote: Case = {
  runs: 5,
  async rows(lab) {
    const main = await project(lab, "slow-remote", { files: 5000, worktrees: 0 });
    await lab.git(main, "config", "remote.origin.uploadpack", "sleep 0.5; git upload-pack");
    const git = adding(lab, main, `git fetch -q; ${GIT_ADD}`);
    const gw = adding(lab, main, "gw add bench");
    return [{ title: "`add`, remote 0.5 s away", gw, git, baselineTitle: "plain git", baseline: git, limit: 0.9 }];
  },
};

export const listFresh: Case = {
  runs: 7,
  async rows(lab) {
    // Never kept, since the indexes must be as this very gw leaves them.
    const withTenAdded = async (name: string, then: string): Promise<string> => {
      deleteTree(join(lab.folder, name));
      const main = await project(lab, name, { files: 5000, worktrees: 0 });
      await lab.bash(main, `for i in {1..10}; do gw add "new-$i"; done; ${then}`);
      await lab.waitUntilIdle();
      return main;
    };
    return [{
      title: "`list`, 10 worktrees just added",
      gw: time(lab, await withTenAdded("fresh", "sleep 1.1"), "gw list"),
      baselineTitle: "after `git status` in each",
      baseline: time(lab, await withTenAdded("used", REFRESH_INDEXES), "gw list"),
      limit: 1.1,
    }];
  },
};

const NEW_COMMIT = `echo "$EPOCHREALTIME" >later; git add later; git commit -qm Later
  git update-ref refs/remotes/origin/main HEAD`;

export const history: Case = {
  runs: 3,
  async rows(lab, other) {
    const main = await project(lab, "history", { files: 500, worktrees: 30, commits: 50_000, branches: 2000 });
    // Every sample leaves this gw's cache full, which the warm ones rely on.
    const rows: Row[] = [{
      title: "`list`, 50,000 commits, one of them new",
      gw: time(lab, main, "gw list", { before: NEW_COMMIT }),
      baselineTitle: "none new",
      baseline: time(lab, main, "gw list"),
      limit: 2,
    }];
    if (!other) return rows;
    const aside = { before: "mv .git/gw .git/gw-aside", after: "rm -rf .git/gw; mv .git/gw-aside .git/gw" };
    return [...rows, {
      title: "`list`, 50,000 commits, no cache",
      gw: time(lab, main, "gw list", { before: "rm -rf .git/gw .git/gw-aside" }),
      baselineTitle: other.version,
      baseline: time(other, main, "gw list", aside),
      limit: 0.25,
    }];
  },
};
