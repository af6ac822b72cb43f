import { readFolder } from "../../../src/sys/files.ts";
import { join } from "../../../src/sys/path.ts";
import type { Repo, Sandbox, Tree } from "../../support/mod.ts";

export const FILES = {
  "README.md": "hello\n",
  "local.conf": "port=1\n",
  ".gitignore": ".env\nnode_modules/\nbuild/\n",
};

/** Every name below a folder, with its mode and its bytes or link target. */
export function contents(top: string, below = ""): string[] {
  return readFolder(join(top, below)).map(({ name }) => join(below, name)).filter((file) => file !== ".git").sort()
    .flatMap((file) => {
      const path = join(top, file);
      const { isDirectory, isSymlink, isFile, mode } = Deno.lstatSync(path);
      const data = isSymlink ? Deno.readLinkSync(path) : isFile ? Deno.readFileSync(path).join() : "";
      return [`${file} ${mode} ${data}`, ...isDirectory ? contents(top, file) : []];
    });
}

/** All that must come back. The diffs fail if git has lost an object that they need. */
export async function fingerprint(tree: Tree) {
  const script = "git rev-parse HEAD && git ls-files -sv && git status --porcelain && git diff --cached && git diff";
  return [...contents(tree.path), (await tree.sandbox.run(["sh", "-c", script], { cwd: tree.path })).expect(0).stdout];
}

/** Leaves one of each everyday kind of work that exists nowhere else. */
export async function addUnsavedWork(tree: Tree) {
  await tree.commit("unpushed.txt");
  await (await tree.write("staged.txt", "only in the index\n")).git("add", "staged.txt");
  await tree.write("staged.txt", "edited on\n");
  await tree.write("notes/todo.txt");
  return await tree.write(".env", "SECRET=1\n", 0o600);
}

export function trashIds(repo: Repo) {
  return readFolder(repo.gitDir.at("gw/trash").path).map(({ name }) => name).sort();
}

export function records(repo: Repo) {
  return readFolder(repo.gitDir.at("worktrees").path).map(({ name }) => name).sort();
}

export function pins(repo: Repo) {
  return repo.git("for-each-ref", "refs/gw/trash");
}

/** A folder on another file system than the sandbox's, or null where the machine has none at hand. */
export const OTHER_DISK = (() => {
  try {
    return Deno.statSync("/dev/shm").dev === Deno.statSync(Deno.env.get("TMPDIR") ?? "/tmp").dev ? null : "/dev/shm";
  } catch {
    return null;
  }
})();

export async function otherDisk(sandbox: Sandbox) {
  const path = await Deno.makeTempDir({ dir: OTHER_DISK!, prefix: "gw-test-" });
  sandbox.defer(() => Deno.remove(path, { recursive: true }));
  return sandbox.folder(path);
}
