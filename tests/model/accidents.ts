// Plays GW_MODEL_STEPS random edits and accidents from the seed GW_MODEL_SEED, with a checkpoint before each, and
// prints a tally. After an accident it rewinds, to the last checkpoint or to any earlier one, and holds the result
// against its own reading of the disk and the index. Each seed is a round in a new repository.
import { isEmptyBlob } from "../../src/git/storage/index_file.ts";
import { readFolder } from "../../src/sys/files.ts";
import { join } from "../../src/sys/path.ts";
import { shellQuote } from "../../src/sys/words.ts";
import { NOTEBOOKS, stripOutputs } from "../support/keeping.ts";
import { assert, LAYOUTS, Sandbox, type Tree } from "../support/mod.ts";
import { runGw } from "./driver.ts";
import { useEnvironment } from "./environment.ts";
import { World } from "./world.ts";

const ROUND_STEPS = 100;
const FILES = {
  "a": "a\n",
  "d/b": "b\n",
  "d/e/c": "c\n",
  "n.nb": "code\n",
  ".gitattributes": NOTEBOOKS,
  ".gitignore": "*.env\n!*.env/\n",
};
/** Few, so that they often meet, also as a file and a folder of one name. */
const PATHS = ["a", "d/b", "d/e/c", "d/e", "n.nb", "x", "x/y", "new/z", "s.env", "d/t.env", "é $'*"];

type Step = (path: string, other: string, text: string) => string;
const make = (path: string) => `rm -rf ${path}; mkdir -p "$(dirname ${path})"`;
const EDITS: Record<string, Step> = {
  write: (path, _, text) => `${make(path)}; echo ${text} >${path}`,
  binary: (path, _, text) => `${make(path)}; printf '\\0\\377${text}\\r\\n' >${path}`,
  append: (path, _, text) => `[ -L ${path} ] || echo ${text} >>${path}`,
  output: (_, __, text) => `[ -L n.nb ] || echo output ${text} >>n.nb; git add n.nb`,
  link: (path, _, text) => `${make(path)}; ln -s ${text} ${path}`,
  chmod: (path) => `[ -L ${path} ] || chmod +x ${path}`,
  secret: (_, __, text) => `rm -f s.env; echo ${text} >s.env; chmod 600 s.env`,
  stage: (path) => `git add -- ${path}`,
  "stage all": () => "git add -A",
  "mean to add": (path) => `git add -N -- ${path}`,
  untrack: (path) => `git rm -r --cached -- ${path}`,
  rename: (path, other) => `git mv -k ${path} ${other}`,
  commit: (_, __, text) => `git commit -m ${text}`,
  "commit all": (_, __, text) => `git add -A; git commit -m ${text}`,
};
const ACCIDENTS: Record<string, Step> = {
  "reset --hard": () => "git reset --hard",
  "drop a commit": () => "git reset --hard HEAD~1",
  clean: () => "git clean -fdx",
  checkout: () => "git checkout -- .",
  "rm -rf": (path) => `rm -rf ${path}`,
  "rm -rf *": () => "rm -rf ./*",
  overwrite: (path) => `[ -L ${path} ] || : >${path}`,
  unstage: () => "git reset",
  "drop a stash": () => "git stash -a; git stash drop",
  "switch": () => "git checkout -f --detach origin/main",
  "remove the worktree": () => 'git worktree remove --force "$PWD"',
  "remove its branch too": () =>
    'top=$PWD; cd "$(git rev-parse --git-common-dir)"; git worktree remove -f "$top"; git branch -D feat',
};

function readFiles(top: string, below = ""): [string, { mode: number; data: string }][] {
  return readFolder(join(top, below)).filter(({ name }) => name !== ".git").flatMap(
    ({ name, isDirectory, isSymlink }) => {
      const [file, path] = [join(below, name), join(top, below, name)];
      if (isDirectory) return readFiles(top, file);
      const data = isSymlink ? Deno.readLinkSync(path) : Deno.readFileSync(path).join();
      return [[file, { mode: Deno.lstatSync(path).mode!, data }]];
    },
  );
}

async function look(tree: Tree) {
  if (!tree.exists(".git")) return null;
  // The diff leaves out what is only meant to be added, and fails if git lacks a staged blob.
  const script =
    "git rev-parse HEAD; git ls-files -sz; echo; git diff --cached --raw -z; echo; git diff --cached --stat";
  const [head, index, staged] = (await tree.sandbox.run(["sh", "-ec", script], { cwd: tree.path })).expect(0).stdout
    .split("\n");
  const entries = index.split("\0").filter(Boolean).map((line) => line.split("\t").reverse() as [string, string]);
  const stagedPaths = staged.split("\0").filter((word) => word && word[0] !== ":");
  // What is only meant to be added takes its mode from the file, whenever it is marked.
  for (const entry of entries) if (isEmptyBlob(entry[1].split(" ")[1])) entry[1] = "empty";
  return { head, files: new Map(readFiles(tree.path)), index: new Map(entries), staged: new Set(stagedPaths) };
}

type Seen = NonNullable<Awaited<ReturnType<typeof look>>>;

/** Whether one of the paths needs the other's name for a folder. */
const clash = (one: string, other: string) => one.startsWith(`${other}/`) || other.startsWith(`${one}/`);

async function checkRewind(tree: Tree, wanted: Seen, before: Seen | null, after: Seen) {
  const committed = new Map(
    (await tree.git("ls-tree", "-rz", wanted.head)).split("\0").map((line) =>
      line.split("\t").reverse() as [string, string]
    ),
  );
  for (const [file, { mode, data }] of wanted.files) {
    const now = after.files.get(file);
    assert.equal(now?.data, data, `the bytes of ${file}`);
    // Of a committed file git keeps only the kind and whether it can be run.
    const bits = committed.has(file) ? 0o170100 : 0o177777;
    assert.equal(now!.mode & bits, mode & bits, `the mode of ${file}`);
  }
  const known = [...wanted.files.keys(), ...wanted.index.keys(), ...committed.keys()];
  // After later commits, what was not staged is as in the newest of them.
  for (const file of after.head === wanted.head ? known : wanted.staged) {
    assert.equal(after.index.get(file), wanted.index.get(file), `the index entry of ${file}`);
    if (after.head === wanted.head) {
      assert.equal(after.staged.has(file), wanted.staged.has(file), `whether ${file} is staged`);
    }
  }
  assert.notEqual(await tree.git("for-each-ref", "--contains", wanted.head), "", "no ref has the checkpoint's commits");
  if (!before) return;
  assert.notEqual(await tree.git("for-each-ref", "--contains", before.head), "", "no ref has the later commits");
  for (const [file, { data }] of before.files) {
    if (after.files.has(file) || known.some((other) => clash(file, other))) continue;
    const blob =
      (await tree.sandbox.run(["sh", "-c", 'git cat-file blob "$0" | od -An -v -tu1', `${before.head}:${file}`], {
        cwd: tree.path,
      })).text;
    const bytes = data.includes(",") || !data ? data : new TextEncoder().encode(data).join();
    assert.equal(blob.trim().split(/\s+/).join(), bytes, `${file} is gone, and was not as committed`);
  }
}

async function playRound(world: World, steps: number, note: (event: string) => void, log: string[]) {
  const { repo } = world;
  const tree = await repo.worktree("feat");
  const gw = async (at: Tree, ...args: string[]) => {
    log.push(`gw ${args.join(" ")}`);
    const { code, said } = await runGw(world, at.path, args);
    assert.equal(code, 0, said);
    return said;
  };
  const taken = new Map<string, Seen>();
  for (let step = 0; step < steps; step++) {
    const seen = (await look(tree))!;
    const id = (await gw(tree, "checkpoint")).match(/^[0-9a-f]{8}$/m)![0];
    taken.set(id, seen);
    const isAccident = world.chance(0.35);
    const [name, play] = world.pick(Object.entries(isAccident ? ACCIDENTS : EDITS))!;
    const line = play(shellQuote(world.pick(PATHS)!), shellQuote(world.pick(PATHS)!), world.unique("text"));
    log.push(line);
    await tree.sandbox.run(["sh", "-c", line], { cwd: tree.path });
    note(name);
    const before = await look(tree);
    if (!isAccident || (before && name !== "switch" && world.chance(0.2))) continue;

    if (world.chance(0.15)) await repo.collectGarbage().then(() => note("gc"));
    const target = world.chance(0.7) ? id : world.pick([...taken.keys()])!;
    const said = await gw(repo, "rewind", target);
    const after = (await look(tree))!;
    await checkRewind(tree, taken.get(target)!, before, after);
    note("rewinds");
    if (!said.includes("gw undo --last") || !world.chance(0.3)) continue;
    await gw(repo, "undo", "--last");
    assert.deepEqual(await look(tree), before, "after the undo");
    await gw(repo, "redo");
    assert.deepEqual(await look(tree), after, "after the redo");
    note("undos");
  }
}

const host = Deno.env.toObject();
const tally: Record<string, number> = {};
let failures = 0;
for (
  let seed = Number(Deno.env.get("GW_MODEL_SEED") ?? 0), left = Number(Deno.env.get("GW_MODEL_STEPS") ?? 1000);
  left > 0;
  seed++, left -= ROUND_STEPS
) {
  const sandbox = await Sandbox.create();
  useEnvironment(sandbox.env);
  await stripOutputs(sandbox);
  const repo = await sandbox.clone({ layout: LAYOUTS[seed % LAYOUTS.length], files: FILES });
  await repo.git("fetch", "-q", "origin", "main:refs/remotes/origin/main");
  const log: string[] = [];
  try {
    const world = new World(repo, [], Math.imul(seed + 1, 0x9e3779b1));
    await playRound(world, Math.min(left, ROUND_STEPS), (event) => tally[event] = (tally[event] ?? 0) + 1, log);
    await sandbox.dispose();
  } catch (error) {
    failures++;
    const story = [
      `== GW_MODEL_SEED=${seed} fails, in ${sandbox.path}, after:`,
      ...log.slice(-12),
      (error as Error).message,
    ];
    Deno.stderr.writeSync(new TextEncoder().encode(`${story.join("\n")}\n`));
  }
  useEnvironment(host);
}
Deno.stdout.writeSync(new TextEncoder().encode(`${JSON.stringify(tally)}\n`));
Deno.exit(failures ? 1 : 0);
