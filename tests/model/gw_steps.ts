import { basename } from "../../src/sys/path.ts";
import type { Doomed } from "./losses.ts";
import type { Checkout } from "./survey.ts";
import type { World } from "./world.ts";

/** A command line, and what the checker must know of it. */
export interface Command {
  args: string[];
  /** By default the worktree of main. */
  cwd?: string;
  /** The checkouts whose contents it may change. Any other may only move, or go to the trash. */
  changes?: string[] | "any";
  doomed?: Doomed;
  /** What it changes is not meant to be undone. */
  isFinal?: boolean;
}

type Steps = Record<string, [number, (world: World) => Command]>;

const offline = (world: World) => world.maybe(0.8, "--no-fetch");
const strategy = (world: World) => [...world.pick([[], ["--merge"], ["--rebase"]])!, ...world.maybe(0.7, "--force")];
const isBranch = ({ branch, isUnderWay }: Checkout) => branch !== null && branch !== "main" && !isUnderWay;
const branchOf = (world: World) => world.checkout(isBranch).branch ?? "main";

/** A command that runs in a worktree, and changes that one. */
function within(world: World, args: string[], suits = isBranch): Command {
  const { path } = world.checkout(suits);
  return { args, cwd: path, changes: [path] };
}

const UNDO_STEPS: Steps = {
  "undo --last": [6, (world) => ({ args: ["undo", "--last"], cwd: world.checkout().path, changes: "any" })],
  "redo": [2, (world) => ({ args: ["redo"], cwd: world.checkout().path, changes: "any" })],
};

/** Each with its weight. */
export const GW_STEPS: Steps = {
  ...UNDO_STEPS,
  "add": [7, (world) => {
    const start = world.pick([[], [], [], [branchOf(world)], [branchOf(world)], ["--detach"]])!;
    return { args: ["add", world.name(), ...start, ...offline(world)] };
  }],
  "add --carry": [1.5, (world) => within(world, ["add", "--carry", world.name(), ...offline(world)], () => true)],
  "checkout": [2.5, (world) => {
    const names = [...world.now.refs.get(world.repo.gitDir.path)!.keys()].sort()
      .flatMap((ref) => ref.match(/^refs\/(?:heads|remotes\/origin)\/(?!gw_root)(.*)/)?.[1] ?? [])
      .filter((name) => !world.now.checkouts.some(({ branch }) => branch === name));
    const { path } = world.checkout(({ path }) => path !== world.repo.path);
    return { args: ["checkout", path !== world.repo.path && world.pick(names) || "main"], cwd: path, changes: [path] };
  }],
  "pr": [1.5, () => ({ args: ["pr", "7"], changes: "any" })],
  "update": [5, (world) => within(world, ["update", ...strategy(world), ...offline(world)])],
  "update --all": [
    2,
    (world) => ({ args: ["update", "--all", ...strategy(world), ...offline(world)], changes: "any" }),
  ],
  "update --stack": [2, (world) => ({
    ...within(world, ["update", "--stack", ...world.maybe(0.6, "--force"), ...offline(world)]),
    changes: "any",
  })],
  "pull": [4, (world) =>
    within(world, ["pull", ...strategy(world)], ({ gitDir, branch }) => {
      const refs = world.now.refs.get(gitDir)!;
      return ![undefined, refs.get(`refs/heads/${branch}`)].includes(refs.get(`refs/remotes/origin/${branch}`));
    })],
  "merge": [5, (world) => ({
    ...within(world, ["merge", ...world.pick([[], [], ["--squash"], ["--no-ff"]])!, ...world.maybe(0.3, "--keep")]),
    changes: "any",
  })],
  "merge --queue": [2, (world) => {
    const how = [...world.pick([[], [], ["--squash"], ["--no-ff"]])!, ...world.maybe(0.5, "--batch")];
    const worktrees = [world.linked(), world.linked(), world.linked()];
    return {
      args: ["merge", "--queue", ...worktrees, ...how, ...world.maybe(0.5, "--commit", "Finish")],
      changes: "any",
    };
  }],
  "move": [2, (world) => ({ args: ["move", world.linked(), world.name()] })],
  "sync": [2, (world) => {
    const path = world.linked();
    return { args: ["sync", path, "*.env", "secrets", "--from", world.checkout().path], changes: [path] };
  }],
  "remove": [3, (world) => {
    const branch = world.pick([[], [], ["--delete-branch"], ["--delete-branch"], ["--remote", "--yes"]])!;
    return { args: ["remove", world.linked(), ...branch, ...world.maybe(0.7, "--force")] };
  }],
  "remove --purge": [0.2, (world) => {
    const path = world.linked();
    const branches = [world.now.checkouts.find((one) => one.path === path)!.branch ?? ""];
    return { args: ["remove", "--purge", "-fd", path], doomed: { paths: [path], branches }, isFinal: true };
  }],
  "clean": [0.5, (world) => ({ args: ["clean", "--yes", ...world.maybe(0.3, "--force")] })],
  "prune": [1, (world) => ({
    args: ["prune", "--yes", ...world.maybe(0.6, "--merged"), ...world.maybe(0.6, "--gone")],
  })],
  "undo": [3, (world) => {
    const entry = world.maybe(0.5, world.pick([...world.now.entries.keys()]) ?? "a");
    const changes = [...world.now.entries.values()].filter(({ kind }) => kind === "files").map(({ path }) => path);
    return { args: ["undo", ...entry, ...world.maybe(0.3, "--as", world.name())], changes };
  }],
  "lock": [0.4, (world) => ({ args: [world.pick(["lock", "unlock", "unlock"])!, world.linked()] })],
  "doctor --fix": [0.4, () => ({ args: ["doctor", "--fix"], isFinal: true })],
  "trash sweep": [0.4, () => ({ args: ["trash", "sweep"] })],
  "expire the trash": [0.2, ({ repo, now }) => {
    const entries = [...now.entries.keys()].slice(0, 2);
    for (const file of entries.map((id) => repo.gitDir.at(`gw/trash/${id}/manifest.json`).path)) {
      Deno.writeTextFileSync(file, Deno.readTextFileSync(file).replace(/"removedAt": "\d+/, '"removedAt": "2001'));
    }
    return { args: ["trash"], doomed: { entries } };
  }],
  "trash empty": [0.2, (world) => ({
    args: ["trash", "empty", "--yes"],
    doomed: { entries: [...world.now.entries.keys()] },
  })],
};

const repos = (...args: string[]): Command => ({ args: ["repos", ...args], changes: "any" });
const some = (world: World) => world.chance(0.5) ? "--all" : basename(world.pick(world.parts)!.path);

export const UMBRELLA_STEPS: Steps = {
  ...UNDO_STEPS,
  "repos switch": [9, (world) => repos("switch", some(world), "--create", "--branch", world.pick(["main", "a", "b"])!)],
  "repos update": [9, (world) => repos("update", ...world.maybe(0.2, "--no-commit"))],
  "repos lock": [7, () => repos("lock")],
  "repos tag": [3, (world) => repos("tag", world.unique("v"), some(world), ...world.maybe(0.5, "-m", "Release"))],
  "pull": [3, (world) => ({ args: ["pull", ...strategy(world)], changes: "any" })],
};
