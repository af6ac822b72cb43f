import { join } from "../../src/sys/path.ts";
import { compile } from "../build.ts";
import { bundle } from "../bundle.ts";
import { writeLauncher } from "../launcher.ts";
import { print } from "../script.ts";
import { write } from "./lab.ts";

/** gw in one of the forms in which it is installed, and an empty program that was built and starts the same way. */
export interface Build {
  name: string;
  gw: string;
  floor: string;
}

const BUILDERS: Record<string, (entry: string, output: string) => unknown> = {
  compiled: compile,
  launcher: writeLauncher,
};

export const BUILD_NAMES: string[] = Object.keys(BUILDERS);

/** Leaves out, with a note, a form that cannot be built here. */
export async function makeBuilds(folder: string, names: string[]): Promise<Build[]> {
  const entry = await bundle(join(folder, "bundle"));
  const emptyEntry = join(folder, "empty/main.js");
  write(emptyEntry, "");

  const builds: Build[] = [];
  for (const [name, build] of Object.entries(BUILDERS).filter(([name]) => names.includes(name))) {
    const [gw, floor] = [join(folder, name, "gw"), join(folder, name, "floor")];
    Deno.mkdirSync(join(folder, name));
    try {
      await build(entry, gw);
      await build(emptyEntry, floor);
      // As installing does. A compiled program caches the code of its first run that loads anything late.
      await new Deno.Command(gw, { args: ["--version"] }).output();
      builds.push({ name, gw, floor });
    } catch {
      print(`The ${name} form cannot be built here and is left out. \`deno task build\` shows why.`, Deno.stderr);
    }
  }
  return builds;
}
