// The everyday commands, beside the peer and plain git.
import type { Lab } from "../lab.ts";
import { type Case, type Probe, type Row, time } from "../measure.ts";
import { installPeer, PEER } from "../programs.ts";
import { adding, GIT_ADD, project, REFRESH_INDEXES, removing, setSpareCheckout, STATUS_IN_EACH } from "../project.ts";

/** The peer sees only the worktrees that it has made, and gw sees any. Four in five have a commit; the rest are dirty. */
async function peerProject(lab: Lab, { spareCheckout = false } = {}): Promise<string> {
  await installPeer(lab);
  const main = await project(lab, "peer", { files: 5000, worktrees: 0 });
  await lab.fixture("peer-worktrees", async () => {
    const add = `for i in {1..30}; do
      wt --path-file "$TMPDIR/path" new "feat-$i-x"
      (cd "$(head -n 1 "$TMPDIR/path")"; echo "$i" >"own-$i"; if ((i % 5)); then git add .; git commit -qm own; fi)
    done`;
    await lab.bash(main, `${add}; ${REFRESH_INDEXES}`);
  });
  await setSpareCheckout(lab, main, spareCheckout);
  return main;
}

function besidePeer(title: string, limit: number, gw: Probe, baseline: Probe, git?: Probe): Row {
  return { title, gw, git, baselineTitle: PEER.name, baseline, limit };
}

export const cd: Case = {
  runs: 15,
  async rows(lab) {
    const main = await peerProject(lab);
    await lab.bash(main, 'gw shell-init bash >"$TMPDIR/function"');
    const gw = (name: string): Probe =>
      time(lab, main, `gw cd ${name}; [[ $PWD == */feat-17-x ]]`, { before: '. "$TMPDIR/function"' });
    // The peer takes exact names only. It is spared the processes that its own shell function starts.
    const peer = time(lab, main, 'wt --path-file "$TMPDIR/path" cd feat-17-x');
    const git = time(lab, main, "git worktree list");
    return [
      besidePeer("`cd`, exact name", 0.1, gw("feat-17-x"), peer, git),
      besidePeer("`cd`, part of a name", 0.5, gw("t-17"), peer, git),
    ];
  },
};

export const list: Case = {
  runs: 5,
  async rows(lab) {
    const main = await peerProject(lab);
    const run = (line: string): Probe => time(lab, main, line);
    return [besidePeer("`list`", 0.35, run("gw list"), run("wt ls"), run(STATUS_IN_EACH))];
  },
};

export const clean: Case = {
  runs: 7,
  async rows(lab) {
    const main = await peerProject(lab);
    const dryRun = (program: string): Probe => time(lab, main, `${program} clean --dry-run`);
    return [besidePeer("`clean --dry-run`", 1, dryRun("gw"), dryRun("wt"))];
  },
};

export const add: Case = {
  runs: 7,
  async rows(lab) {
    const main = await peerProject(lab);
    const add = (line: string): Probe => adding(lab, main, line);
    return [besidePeer("`add --no-fetch`", 1.2, add("gw add bench --no-fetch"), add("wt new bench"), add(GIT_ADD))];
  },
};

export const addSpare: Case = {
  runs: 5,
  async rows(lab) {
    const main = await peerProject(lab, { spareCheckout: true });
    const add = (line: string): Probe => adding(lab, main, line);
    return [
      besidePeer("`add`, spare checkout", 0.6, add("gw add bench --no-fetch"), add("wt new bench")),
    ];
  },
};

export const remove: Case = {
  runs: 3,
  async rows(lab) {
    const main = await peerProject(lab);
    const gw = removing(lab, main, "gw add bench --no-fetch", "gw remove bench");
    const peer = removing(lab, main, "wt new bench", "wt rm bench");
    const git = removing(lab, main, GIT_ADD, "git worktree remove bench; git branch -qD bench");
    return [besidePeer("`remove`", 0.6, gw, peer, git)];
  },
};
