import { readFolder } from "../../../src/sys/files.ts";
import { assert, eventually, type Repo, test, type Tree } from "../../support/mod.ts";
import { contents } from "../safety/support.ts";

const FILES = { "README.md": "hello\n", "src/same.txt": "same\n", "src/old.txt": "old\n", "where.dat": "data\n" };

/** It must hold just what plain git checks out. */
async function assertAsPlainGit(repo: Repo, tree: Tree) {
  const plain = repo.sandbox.folder("plain");
  await repo.git("worktree", "add", "-q", "--detach", plain.path, await tree.head());
  const look = async (one: Tree) => [contents(one.path), await one.git("ls-files", "-sv"), await one.status()];
  assert.deepEqual(await look(tree), await look(plain));
  await repo.git("worktree", "remove", "--force", plain.path);
}

async function spareOf(repo: Repo) {
  const prepared = repo.gitDir.at("gw/prepared");
  await eventually(() => readFolder(prepared.path).map(({ name }) => name).join() === "spare", "the spare");
  const files = prepared.at("spare/files");
  return { files, inode: Deno.statSync(files.at("src/same.txt").path).ino };
}

const inodeIn = (tree: Tree) => Deno.statSync(tree.at("src/same.txt").path).ino;

test("add checks out while it fetches, and ends as if the fetch had come first", async ({ sandbox }) => {
  const repo = await sandbox.clone({ files: FILES });
  await repo.colleague.git("mv", "src/old.txt", "src/new.txt");
  const newest = await repo.upstreamCommit("README.md", "news\n");
  const checkedOut = `ls '${repo.gitDir.path}'/gw/prepared/*/index > /dev/null 2>&1`;
  await repo.git(
    "config",
    "remote.origin.uploadpack",
    `for i in $(seq 300); do ${checkedOut} && exec git-upload-pack "$0"; sleep 0.1; done; :`.replace(
      '"$0"',
      `'${repo.url}'`,
    ),
  );
  await repo.gitDir.write(
    "hooks/post-checkout",
    `#!/bin/sh\necho "$2 $(cat README.md) $PWD" >> '${sandbox.path}/seen'\n`,
    0o755,
  );

  const feat = await repo.add("feat");

  assert.equal(await sandbox.folder().read("seen"), `${newest} news ${feat.path}\n`);
  await assertAsPlainGit(repo, feat);
  await repo.refused("get", "nothing");
  assert.deepEqual(readFolder(repo.gitDir.at("gw/prepared").path), []);
});

test("the next add takes the spare checkout, and gives what an ordinary one would", async ({ sandbox }) => {
  const repo = await sandbox.clone({ layout: "workspace", files: FILES });
  await repo.configure({ spareCheckout: true });
  await repo.gitDir.write("info/attributes", "*.dat filter=upper\n");
  await repo.git("config", "filter.upper.smudge", "tr a-z A-Z");
  await repo.git("config", "filter.upper.clean", "tr A-Z a-z");
  await repo.add("first");

  const { files, inode } = await spareOf(repo);
  assert.doesNotMatch(await repo.git("worktree", "list"), /prepared/);
  assert.match((await repo.gw("doctor")).stdout, /spare checkout takes/);
  await (await files.write("src/old.txt", "OLD\n")).write("stray/file");
  await repo.upstreamCommit("README.md", "news\n");
  const second = await repo.add("second");
  assert.equal(inodeIn(second), inode);
  await assertAsPlainGit(repo, second);

  await spareOf(repo);
  await repo.upstreamCommit(".gitattributes", "*.txt eol=crlf\n");
  await assertAsPlainGit(repo, await repo.add("attributes"));
  await spareOf(repo);
  await repo.git("config", "core.autocrlf", "true");
  await assertAsPlainGit(repo, await repo.add("settings"));
  await Deno.remove((await spareOf(repo)).files.at("../index").path);
  await assertAsPlainGit(repo, await repo.add("damaged"));
  await spareOf(repo);
  for (const tree of await Promise.all([repo.add("one"), repo.add("two")])) await assertAsPlainGit(repo, tree);

  await spareOf(repo);
  await repo.ok("config", "set", "spareCheckout", "false");
  await eventually(() => !readFolder(repo.gitDir.at("gw/prepared").path).length, "the spare to go");
});
