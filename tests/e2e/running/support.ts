import { bestEffort } from "../../../src/sys/files.ts";
import { eventually, type Repo, type Sandbox, type Tree } from "../../support/mod.ts";

export async function variablesOf(tree: Tree, name = ".") {
  return (await tree.ok("env", name, "--json")).json;
}

export async function portOf(tree: Tree, name = ".") {
  return Number((await variablesOf(tree, name)).GW_PORT);
}

export function sh(tree: Tree, script: string, env?: Record<string, string>) {
  return tree.sandbox.run(["bash", "-ec", script], { cwd: tree.path, env });
}

/** Starts a script that gw knows nothing of, and gives its pid once it has begun. It is ended with the test. */
export async function startProcess(sandbox: Sandbox, script: string, name: string) {
  const { child } = sandbox.spawn(["sh", "-c", `exec >/dev/null 2>&1; ${script}`]);
  sandbox.defer(() => bestEffort(() => child.kill("SIGKILL")));
  const nameNow = async () => (await sandbox.run(["ps", "-o", "comm=", "-p", String(child.pid)])).text;
  await eventually(async () => (await nameNow()).endsWith(name), `${name} to start`);
  return child.pid;
}

/** Removes a worktree, and waits until its rebuildable folders have been deleted from the trash. */
export async function removeAndSweep(repo: Repo, name: string) {
  await repo.ok("remove", "--force", name);
  await repo.sandbox.settle();
  await repo.ok("trash", "sweep");
}
