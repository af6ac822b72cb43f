import { deleteTree, exists } from "../../src/sys/files.ts";
import { join } from "../../src/sys/path.ts";
import { compile } from "../build.ts";
import { bundle } from "../bundle.ts";
import { writeLauncher } from "../launcher.ts";
import { print, PROJECT, run } from "../script.ts";
import { type Lab, write } from "./lab.ts";

export const PEER = { name: "agent-worktree", version: "0.13.6" };

/** Builds gw from this checkout as install.sh would, and gives the program's path. */
export async function buildGw(folder: string): Promise<string> {
  deleteTree(folder);
  const [entry, gw] = [await bundle(join(folder, "bundle")), join(folder, "gw")];
  try {
    await compile(entry, gw);
  } catch {
    print("gw cannot be compiled here, so the launcher is measured. `deno task build` shows why.", Deno.stderr);
    writeLauncher(entry, gw);
  }
  return gw;
}

/** Puts the peer on the lab's PATH as `wt`, from its makers' npm package. */
export async function installPeer(lab: Lab): Promise<void> {
  // It asks the network for a newer version, and waits for the answer, unless this file is less than a day old.
  write(join(lab.folder, "home/.agent-worktree/last_update_check"), "");
  const cwd = join(lab.folder, "bin");
  if (exists(join(cwd, "wt"))) return;
  Deno.mkdirSync(cwd, { recursive: true });
  const platform = `${Deno.build.os}-${Deno.build.arch === "x86_64" ? "x64" : "arm64"}`;
  const name = `@nekocode/${PEER.name}-${platform}@${PEER.version}`;
  const tarball = (await run(["npm", "pack", "--loglevel=error", name], { cwd })).trim();
  await run(["tar", "-xzf", tarball, "--strip-components=2", "package/bin/wt"], { cwd });
}

/** A Deno program that does nothing, built as gw is. Gives its path. */
export async function buildEmptyProgram(lab: Lab): Promise<string> {
  const [entry, program] = [join(lab.folder, "empty/source/empty.js"), join(lab.folder, "empty/empty")];
  write(entry, "Deno.exit(0);\n");
  await compile(entry, program).catch(() => writeLauncher(entry, program));
  return program;
}

/** Gives the path of conda-forge's `jj`. */
export async function installJujutsu(): Promise<string> {
  return `${(await run([join(PROJECT, "scripts/conda_bin.sh"), "jujutsu=0.40.0"])).trim()}/jj`;
}
