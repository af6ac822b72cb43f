// Whenever the function answers `gw cd` or Tab by itself, the program would have said the same.
import * as fc from "fast-check";
import { realPath } from "../../../src/sys/files.ts";
import { basename } from "../../../src/sys/path.ts";
import { assert, LAYOUTS, PROJECT, type Repo, type Sandbox, test } from "../../support/mod.ts";
import { BUILDS, DIRECT_BUILDS, ShellUser } from "../../support/shells.ts";

const SEED = Number(Deno.env.get("GW_TEST_SEED") ?? 1);
const DENO_DIR = JSON.parse(
  new TextDecoder().decode(new Deno.Command(Deno.execPath(), { args: ["info", "--json"] }).outputSync().stdout),
).denoDir;

/** Few and short words, so that names often overlap. */
const word = fc.constantFrom("ab", "abc", "Ab", "ba", "cab", "b1", "b10", "src", "main2", "x");
const label = fc.oneof(word, fc.tuple(word, fc.constantFrom(..."/-_.+"), word).map((parts) => parts.join("")));
const TIDY = ["plain", "plain", "flat", "renamed", "outside", "outside, named", "nested", "detached"];
const UNTIDY = ["missing", "locked", "twice", "symlink", "behind a symlink", "rebasing", "accent", "odd", "half made"];
const worktree = (kinds: string[]) => fc.record({ kind: fc.constantFrom(...kinds), branch: label, other: label });
const world = fc.record({
  tidy: fc.array(worktree(TIDY), { minLength: 5, maxLength: 7 }),
  untidy: fc.array(worktree(UNTIDY), { minLength: 1, maxLength: 2 }),
});

/** A name that git refuses, or that is taken, just makes no worktree. */
async function add(repo: Repo, { kind, branch, other }: Record<string, string>) {
  const outside = repo.sandbox.folder(`.elsewhere/${basename(repo.root.path)}`);
  const folder = {
    "flat": repo.place(branch.replaceAll("/", "-")),
    "renamed": repo.place(other),
    "twice": repo.place(other),
    "outside": outside.at(branch),
    "outside, named": outside.at(`${other} x`),
    "behind a symlink": outside.at(`link/${other}`),
    "nested": repo.at(`.trees/${other}`),
    "accent": repo.place(`${other}e\u0301`),
    "odd": repo.place(`${other} [a]*'\\`),
  }[kind] ?? repo.place(branch);
  const how = kind === "detached" || kind === "rebasing" ? ["--detach"] : kind === "twice" ? ["-f"] : ["-b", branch];
  if ((await repo.tryGit("worktree", "add", "-q", ...how, folder.path, "main")).code) return [];
  const record = repo.sandbox.folder(await folder.git("rev-parse", "--absolute-git-dir"));
  const replaceByLink = async (path: string) => {
    await Deno.rename(path, `${path}-moved`);
    await Deno.symlink(`${path}-moved`, path);
  };
  if (kind === "outside, named") await record.write("gw-name", `${other}\n`);
  if (kind === "locked") await record.write("locked", "gw is creating this worktree");
  if (kind === "rebasing") await record.write("rebase-merge/head-name", `refs/heads/${branch}\n`);
  if (kind === "half made") await Deno.remove(record.at("gitdir").path);
  if (kind === "missing") await Deno.remove(folder.path, { recursive: true });
  if (kind === "symlink") await replaceByLink(folder.path);
  if (kind === "behind a symlink") await replaceByLink(outside.at("link").path).catch(() => {});
  return [folder.path];
}

interface Question {
  cwd: string;
  query: string;
  previous: string;
  tab: boolean;
  shell?: string;
}

async function questions(repo: Repo, folders: string[], labels: string[], seed: number): Promise<Question[]> {
  const exists = (path: string) => repo.sandbox.folder(`${path}/`).exists();
  const place = fc.constantFrom(
    ...[repo.path, `${repo.path}/src`, repo.root.path, repo.gitDir.path, ...folders].filter(exists),
  );
  const known = fc.constantFrom("main", "app", ...labels);
  const part = fc.tuple(known, fc.nat(3), fc.nat(5)).map(([text, at, length]) =>
    text.slice(at, at + length + 1) || text
  );
  const scattered = known.chain((text) => fc.subarray([...text], { minLength: 1 })).map((letters) => letters.join(""));
  const odd = fc.constantFrom(".", "..", "ab/", "./ab", "*", "a?", "[a]", "\\", "\u00e9", " x", "'", "src");
  const query = fc.oneof(known, part, part, part.map((text) => text.toUpperCase()), scattered, odd, fc.constant("-"))
    .filter((text) => !/^-./.test(text));
  const going = fc.record({ cwd: place, query, previous: place, tab: fc.constant(false) });
  const typed = fc.tuple(known, fc.nat(3)).map(([text, length]) => text.slice(0, length));
  const tabbing = fc.record({ cwd: place, query: typed, previous: place, tab: fc.constant(true) });
  return [...await fc.sample(going, { seed, numRuns: 40 }), ...await fc.sample(tabbing, { seed, numRuns: 4 })];
}

const sorted = (answer: string) =>
  [...new Set(answer.split("\n"))].filter((line) => line !== "words").sort().join("\n");

async function askProgram(sandbox: Sandbox, asked: Question[]) {
  const calls = asked.map(({ cwd, query, previous, tab, shell }) => {
    return { cwd, previous, args: tab ? ["__complete", shell, `gw cd ${query}`] : ["cd", query] };
  });
  const deno = [Deno.execPath(), "run", "-A", `${import.meta.dirname}/ask_program.ts`, JSON.stringify(calls)];
  const run = await sandbox.run(["sh", "-c", '"$@" 2>&1', "sh", ...deno], { cwd: PROJECT, env: { DENO_DIR } });
  return run.expect(0).stdout.split("@@\n");
}

/** With no program on the PATH, an answer that needs one is null. */
async function askFunction(user: ShellUser, asked: Question[]) {
  const steps = asked.map(({ cwd, query, previous, tab }) => {
    const word = user.quote(query);
    const complete = {
      bash:
        `COMPREPLY=(); __gw_complete_worktree "cd "${word} ${word} && for w in "\${COMPREPLY[@]}"; do echo "$w"; done`,
      zsh: `__gw_complete_worktree cd ${word} && print -rl -- $answer`,
      fish: `__gw_list_words ${word}`,
    }[user.shell as string];
    const remember = user.say("_gw_previous=", "set -g _gw_previous ") + user.quote(previous);
    return `builtin cd ${user.quote(cwd)}; ${remember}; ${
      tab ? complete : `gw cd ${word} 2>&1`
    } || echo @program; echo @@`;
  });
  const run = await user.run(user.sandbox.folder(), [user.say("PATH=/none", "set PATH /none"), ...steps].join("\n"));
  return run.expect(0).stdout.split("@@\n").map((answer) => answer.includes("@program") ? null : answer);
}

for (const git of [undefined, "newest"] as const) {
  const formats = git ? "reftable, SHA-256 and relative paths" : "the default formats";
  const needs = DIRECT_BUILDS.map((build) => BUILDS[build]);
  test(`the function and the program agree, with ${formats}`, { needs, git }, async ({ sandbox }) => {
    const users = [];
    for (const build of DIRECT_BUILDS) users.push(await ShellUser.install(sandbox, build));
    const worlds = await fc.sample(world, { seed: SEED + (git ? 1000 : 0), numRuns: LAYOUTS.length });
    for (const [index, { tidy, untidy }] of worlds.entries()) {
      const repo = await sandbox.clone({
        layout: LAYOUTS[index],
        name: `jos\u00e9/app${index}`,
        files: { "src/a": "a" },
      });
      if (git) await repo.git("config", "worktree.useRelativePaths", "true");
      const labels = [...tidy, ...untidy].flatMap(({ branch, other }) => [branch, other]);
      const folders: string[] = [];
      for (const worktrees of [tidy, untidy]) {
        for (const one of worktrees) folders.push(...await add(repo, one));
        const asked = await questions(repo, folders, labels, SEED + index);
        const tabs = asked.filter(({ tab }) => tab);
        const perShell = users.flatMap(({ shell }) => tabs.map((question) => ({ ...question, shell })));
        const all = await askProgram(sandbox, [...asked.slice(0, -tabs.length), ...perShell]);
        const tabAnswers = all.splice(asked.length - tabs.length);
        for (const user of users) {
          const expected = [...all, ...tabAnswers.splice(0, tabs.length)];
          const answers = await askFunction(user, asked);
          asked.forEach((question, at) => {
            const context = `${user.build}, ${
              JSON.stringify({ ...question, tidy, untidy: worktrees === untidy && untidy })
            }`;
            const [answer, right] = [answers[at], expected[at]];
            if (answer !== null && question.tab) return assert.equal(sorted(answer), sorted(right), context);
            // Behind a symlink the program may spell the same folder in another way.
            if (answer !== null) return assert.equal(answer, `${realPath(right.slice(0, -1))}\n`, context);
            const isPlain = /^\w[\w+-]*$/.test(question.query) &&
              !sandbox.folder(`${question.cwd}/${question.query}`).exists();
            const isSure = !question.tab && isPlain && /^\/.*\n$/.test(right);
            assert.ok(!(isSure && worktrees === tidy), `left to the program: ${context}`);
          });
        }
      }
    }
  });
}
