import { bestEffort } from "../../../src/sys/files.ts";
import { eventually, type Sandbox, type Tree } from "../../support/mod.ts";

/** A command that lasts until `open` is called with its name, or the sandbox is gone. */
export const gate = (name = "gate") => `while [ -d "$HOME" ] && [ ! -e "$HOME/${name}" ]; do sleep 0.1; done`;
export const open = (sandbox: Sandbox, name = "gate") => sandbox.folder("home").write(name);

/** Puts `linger <name>` on the PATH: it writes its pid to that file in HOME, and lives as long as the sandbox. */
export function installLinger(sandbox: Sandbox) {
  const home = `'${sandbox.home}'`;
  return sandbox.program("linger", `echo $$ > ${home}/"$1"; while [ -d ${home} ]; do sleep 0.2; done`);
}

export function pidOf(sandbox: Sandbox, name: string) {
  return eventually(
    () => Number(bestEffort(() => Deno.readTextFileSync(`${sandbox.home}/${name}`))),
    `the pid of ${name}`,
  );
}

export async function isAlive(sandbox: Sandbox, pid: number) {
  return /^\s*[^Z\s]/.test((await sandbox.run(["ps", "-o", "stat=", "-p", String(pid)])).text);
}

export async function setupOf(tree: Tree) {
  return (await tree.ok("hook", "log", "--json")).json.setup;
}
