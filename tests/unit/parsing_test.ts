import * as fc from "fast-check";
import { branchNameFault } from "../../src/git/branch_name.ts";
import { GitConfig } from "../../src/git/read/config.ts";
import { readFormat } from "../../src/git/storage/format.ts";
import { parseStatus } from "../../src/git/read/status.ts";
import { pathFor } from "../../src/repository/placement.ts";
import { GwError } from "../../src/sys/errors.ts";
import { shellQuote } from "../../src/sys/words.ts";
import { assert, test } from "../support/mod.ts";

const SEED = 20261221;
const PIECES = [..."ab é日'\"$`\\*?[~^:@{}-#!=;\n\t", "..", ".", ".lock", "/", "HEAD", "@{", "1 ", "? "];
const awkward = fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 5 }).map((pieces) => pieces.join(""));
const samples = async <T>(
  arbitrary: fc.Arbitrary<T>,
  numRuns: number,
) => [...new Set(await fc.sample(arbitrary, { seed: SEED, numRuns }))];

test("gw and git agree on which branch names can be", async ({ sandbox }) => {
  const likely = fc.array(fc.constantFrom(..."abé.-/@{", ".lock", "HEAD"), { minLength: 1, maxLength: 4 });
  // Git takes these two for shorthands rather than names.
  const names = [...await samples(awkward, 100), ...await samples(likely.map((pieces) => pieces.join("")), 200)]
    .filter((name) => !/^@(\{-|$)/.test(name));
  const script = 'for name; do git check-ref-format --branch "$name" >/dev/null 2>&1; echo $?; done';

  const verdicts = (await sandbox.run(["sh", "-c", script, "sh", ...names])).text.split("\n");

  assert.deepEqual(names.filter((name) => !branchNameFault(name)), names.filter((_, at) => verdicts[at] === "0"));
});

test("git's status is read back whatever the files are called", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const names = (await samples(awkward, 120)).filter((name) => !name.includes("/") && !/^\.\.?$/.test(name));
  const [staged, untracked] = [names.slice(0, 40), names.slice(40)];
  for (const name of staged) await repo.write(name);
  await repo.git("add", "-A");
  for (const name of untracked) await repo.write(name);

  const status = parseStatus(await repo.git("status", "--porcelain=v2", "-z"));

  assert.deepEqual([status.changed.sort(), status.untracked.sort()], [staged.sort(), untracked.sort()]);
});

test("git's config is read back whatever the values hold", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const values = ["", ...await samples(awkward, 30)];
  for (const value of values) await repo.git("config", "--add", "--", "branch.Feat.x/y.gwBase", value);

  const config = new GitConfig(await repo.git("config", "--list", "--show-scope", "-z"));

  assert.deepEqual(config.getAll("branch.Feat.x/y.gwBase"), values);
  assert.deepEqual(config.subsections("branch", "gwBase"), ["Feat.x/y"]);
});

test("a quoted word reaches a program unchanged", async ({ sandbox }) => {
  const words = ["", ...await samples(awkward, 300)];

  const run = await sandbox.run(["sh", "-c", `printf '%s\\0' ${words.map(shellQuote).join(" ")}`]);

  assert.deepEqual(run.stdout.split("\0").slice(0, -1), words);
});

test("a name leads below the base folder, or is refused", async ({ sandbox }) => {
  const root = `${sandbox.path}/app`;
  const workspace = { layout: "clone", root, gitDir: `${root}/.git`, cwd: root } as const;
  const templates = fc.constantFrom(null, "{root}.worktrees/{name}", "../{repo}.worktrees/{name}/src");
  await fc.assert(
    fc.property(awkward, templates, fc.boolean(), (name, worktreePath, flatNames) => {
      let path;
      try {
        path = pathFor(workspace, { worktreePath, flatNames }, name);
      } catch (error) {
        return error instanceof GwError && branchNameFault(name) !== null;
      }
      return path.startsWith(`${root}.worktrees/${flatNames ? name.replaceAll("/", "-") : name}`);
    }),
    { seed: SEED, numRuns: 500 },
  );
});

test("core.worktree is read as git reads it", async ({ sandbox }) => {
  const spellings = [
    '[Core]\r\n\tWorkTree = "../a;b" # note\r\n',
    '[core]\nworktree=first\n[other]\nworktree = no\n[core] ; again\n  worktree = it\\"s here ; note\n',
    '[core "sub"]\nworktree = no\n[core]\n# worktree = no\nworktrees = no\n',
  ];
  for (const text of spellings) {
    const folder = await sandbox.folder("git-dir").write("config", text);
    const git = await folder.tryGit("config", "--file", "config", "core.worktree");
    assert.equal(readFormat(folder.path).worktree, git.code ? null : git.text, text);
  }
});
