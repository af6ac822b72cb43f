// Makes a release folder: `deno task release [--target <deno target>]... [--output <folder>]`, by default dist/.
import { parseArgs } from "node:util";
import { readFolder } from "../src/sys/files.ts";
import { dirname, join, resolve } from "../src/sys/path.ts";
import { compile, RUNTIME_FLAGS } from "./build.ts";
import { bundle } from "./bundle.ts";
import { deno, inScratchFolder, main, print, PROJECT, run } from "./script.ts";

const TARGETS = [
  "x86_64-unknown-linux-gnu",
  "aarch64-unknown-linux-gnu",
  "x86_64-apple-darwin",
  "aarch64-apple-darwin",
];

/** Packs the executable `gw` that is in `staging` with the man page and the licence. Gives the archive's path. */
export async function pack(staging: string, manPage: string, target: string, folder: string): Promise<string> {
  Deno.writeTextFileSync(join(staging, "gw.1"), manPage);
  Deno.copyFileSync(join(PROJECT, "LICENSE"), join(staging, "LICENSE"));
  const archive = join(folder, `gw-${target}.tar.gz`);
  Deno.mkdirSync(dirname(archive), { recursive: true });
  // Without COPYFILE_DISABLE, the tar of macOS adds a ._ file for each file's attributes.
  await run(["tar", "-czf", archive, "gw", "gw.1", "LICENSE"], { cwd: staging, env: { COPYFILE_DISABLE: "1" } });
  return archive;
}

/** Covers every archive and npm package in the folder, so that a release can be made one target at a time. */
export async function writeSums(folder: string): Promise<void> {
  const archives = readFolder(folder).map(({ name }) => name).filter((name) => /^gw-.+\.t(ar\.)?gz$/.test(name)).sort();
  const lines = await Promise.all(archives.map(async (name) => {
    const digest = await crypto.subtle.digest("SHA-256", await Deno.readFile(join(folder, name)));
    return `${new Uint8Array(digest).toHex()}  ${name}\n`;
  }));
  Deno.writeTextFileSync(join(folder, "SHA256SUMS"), lines.join(""));
}

function checkTarget(target: string): void {
  if (!TARGETS.includes(target)) throw new Error(`'${target}' is no target. Choose from ${TARGETS.join(", ")}.`);
  // Deno would wrap that one runtime whatever the target, and the archive's name would lie.
  if (Deno.env.get("DENORT_BIN") && target !== Deno.build.target) {
    throw new Error(`DENORT_BIN fits this machine only. Unset it, or pass \`--target ${Deno.build.target}\`.`);
  }
}

async function release(targets: string[], folder: string): Promise<void> {
  targets.forEach(checkTarget);
  await inScratchFolder(async (scratch) => {
    const entry = await bundle(join(scratch, "bundle"));
    const manPage = await deno("run", ...RUNTIME_FLAGS, entry, "generate-man");
    for (const target of targets) {
      await compile(entry, join(scratch, "gw"), target);
      print(await pack(scratch, manPage, target, folder));
      await writeSums(folder);
    }
  });
  Deno.copyFileSync(join(PROJECT, "install.sh"), join(folder, "install.sh"));
}

if (import.meta.main) {
  await main(() => {
    const { values } = parseArgs({
      options: {
        target: { type: "string", multiple: true, default: TARGETS },
        output: { type: "string", default: join(PROJECT, "dist") },
      },
    });
    return release(values.target, resolve(Deno.cwd(), values.output));
  });
}
