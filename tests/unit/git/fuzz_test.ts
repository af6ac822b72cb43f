import * as fc from "fast-check";
import { parseCoreConfig } from "../../../src/git/storage/config_file.ts";
import { readHead } from "../../../src/git/storage/head.ts";
import { hasPlainIndex } from "../../../src/git/storage/index_file.ts";
import { operationUnderWay } from "../../../src/git/storage/operation.ts";
import { parseReflog } from "../../../src/git/storage/reflog.ts";
import { recordedFolder } from "../../../src/git/storage/worktree_record.ts";
import { GwError } from "../../../src/sys/errors.ts";
import { assert, test } from "../../support/mod.ts";
import { inBothFormats } from "./support.ts";

const seed = Number(Deno.env.get("GW_FUZZ_SEED") ?? 1);
const sample = async <T>(arbitrary: fc.Arbitrary<T>, numRuns: number) => await fc.sample(arbitrary, { seed, numRuns });
const textOf = (pieces: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...pieces), { maxLength, size: "max" }).map((chosen) => chosen.join(""));

/** Copies of `bytes` with a few of them changed, and now and then cut short. */
function damaged(bytes: Uint8Array) {
  const place = fc.nat(bytes.length - 1);
  const changes = fc.array(fc.tuple(place, fc.nat(255)), { minLength: 1, maxLength: 3 });
  return fc.tuple(changes, fc.option(place, { freq: 2 })).map(([changes, end]) => {
    const copy = bytes.slice(0, end ?? bytes.length);
    for (const [at, byte] of changes) copy[at] = byte;
    return copy;
  });
}

test("any config file that git accepts means the same to gw", { git: "newest" }, async ({ sandbox }) => {
  const headers = ["[core]", "[Core] ", '[core "a]"]', "[core.sub]", "[other]", "[extensions]", "\ufeff", "[", "#"];
  const value = textOf([...' \t"#;=é\r', '""', '" a "', "a", "b", "\\\n", '\\"', "\\\\", "\\n", "\\b", "[x]"], 5);
  const setting = fc.tuple(fc.constantFrom("bare", "\tWorkTree ", "a-1"), fc.option(value))
    .map(([name, value]) => value === null ? name : `${name}=${value}`);
  const line = fc.tuple(
    fc.oneof(fc.constantFrom(...headers), setting, setting),
    fc.constantFrom("\n", "\r\n", "\n", ""),
  );
  const folder = sandbox.folder();
  let accepted = 0;
  for (const lines of await sample(fc.array(line, { maxLength: 6 }), 300)) {
    const text = `[core]\n${lines.flat().join("")}`;
    const read = parseCoreConfig(text);
    const { code, stdout } = await (await folder.write("config", text)).tryGit("config", "-f", "config", "-lz");
    if (code !== 0) continue;
    accepted++;
    const listed = stdout.split("\0").map((entry) => entry.match(/^((?:core|extensions)\.[^.\n]+)(?:\n(.*))?$/s))
      .flatMap((match) => match ? [[match[1], match[2] ?? "true"] as const] : []);
    assert.deepEqual(read, new Map(listed), JSON.stringify(text));
  }
  assert.ok(accepted > 100, `${accepted}`);
});

inBothFormats("a damaged index is never called plain while git sees more in it", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: { a: "", "b/c": "", "long name.txt": "" } });
  await repo.git("update-index", "--assume-unchanged", "b/c");
  const hidden = await Deno.readFile(repo.gitDir.at("index").path);
  await repo.git("update-index", "--no-assume-unchanged", "b/c");
  const plain = await Deno.readFile(repo.gitDir.at("index").path);
  let asked = 0;
  for (const bytes of await sample(fc.oneof(damaged(hidden), damaged(plain)), 400)) {
    await repo.gitDir.write("index", bytes);
    if (!hasPlainIndex(repo.gitDir.path)) continue;
    asked++;
    assert.doesNotMatch((await repo.tryGit("ls-files", "--stage", "-v", "-z")).stdout, /(^|\0)([a-zS] |. 160000)/);
  }
  assert.ok(asked > 20, `${asked}`);
});

test(
  "a damaged reftable gives an error, or hides no operation that git sees",
  { git: "newest" },
  async ({ sandbox }) => {
    const repo = await sandbox.clone();
    await repo.tryGit("cherry-pick", "main");
    await repo.git("pack-refs");
    const table = `reftable/${(await repo.gitDir.read("reftable/tables.list")).trim()}`;
    const seen = new Set();
    for (const bytes of await sample(damaged(await Deno.readFile(repo.gitDir.at(table).path)), 1500)) {
      await repo.gitDir.write(table, bytes);
      readHead(repo.gitDir.path);
      let answer;
      try {
        answer = operationUnderWay(repo.gitDir.path);
      } catch (error) {
        assert.ok(error instanceof GwError, String(error));
        answer = error.code;
      }
      seen.add(answer);
      if (answer === null) {
        assert.notEqual((await repo.tryGit("rev-parse", "--verify", "CHERRY_PICK_HEAD")).code, 0, bytes.toHex());
      }
    }
    assert.ok(seen.has("damaged") && seen.has("cherry-picking"));
  },
);

test("damage to a reflog spares its other lines", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const id = await repo.head();
  const line = `${id} ${id} A B <a@b> 1600000000 +0200\tcommit: é`;
  for (const bytes of await sample(damaged(new TextEncoder().encode(line)), 1000)) {
    const entries = parseReflog(`${line}\n${new TextDecoder().decode(bytes)}\n${line}\n`);
    for (const entry of [entries[0], entries.at(-1)]) {
      assert.deepEqual(entry, { commit: id, time: 1600000000, message: "commit: é" });
    }
    assert.ok(entries.every(({ commit, time }) => /^[0-9a-f]+$/.test(commit) && Number.isFinite(time)));
  }
});

test("any HEAD that git accepts means the same to gw", { git: "oldest" }, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const [tree, record] = [await repo.worktree("x"), repo.gitDir.at("worktrees/x")];
  const space = textOf([..." \t\r\n"], 2);
  const body = fc.constantFrom("refs/heads/x", "refs/heads/é", "refs/heads/", await repo.head(), "\0", "../..", "");
  for (const parts of await sample(fc.tuple(fc.constantFrom("ref:", ""), space, body, space), 150)) {
    await record.write("HEAD", parts.join(""));
    const { branch } = readHead(record.path);
    const git = await tree.tryGit("symbolic-ref", "--short", "HEAD");
    assert.equal(branch, git.code ? null : git.text, JSON.stringify(parts));
    await record.write("gitdir", parts.join(""));
    assert.match(recordedFolder(record.path) ?? "/", /^\//);
    await record.write("gitdir", `${tree.path}/.git\n`);
  }
});
