// Makes the npm package: `deno task package [--output <folder>]` writes its tarball, by default to dist/.
import { parseArgs } from "node:util";
import manifest from "../deno.json" with { type: "json" };
import { join, resolve } from "../src/sys/path.ts";
import { RUNTIME_FLAGS } from "./build.ts";
import { bundle } from "./bundle.ts";
import { deno, inScratchFolder, main, print, PROJECT, run } from "./script.ts";

const read = (file: string): string => Deno.readTextFileSync(join(PROJECT, file));

const PACKAGE_JSON = {
  name: manifest.name,
  version: manifest.version,
  description: "Git worktrees, as easy as branches",
  keywords: ["git", "worktree", "cli"],
  license: manifest.license,
  type: "module",
  bin: { gw: "bin/gw" },
  man: ["man/gw.1"],
  os: ["linux", "darwin"],
  cpu: ["x64", "arm64"],
  // The very version that the tests run on.
  dependencies: { deno: read("scripts/use_deno.sh").match(/^DENO_WANTED=(.+)/m)?.[1] },
  publishConfig: { access: "public" },
};

/** Gives the tarball's path. */
async function makePackage(staging: string, output: string): Promise<string> {
  const entry = await bundle(join(staging, "bundle"));
  const files = {
    "package.json": `${JSON.stringify(PACKAGE_JSON, null, 2)}\n`,
    "bin/gw": read("scripts/npm/gw.sh").replaceAll("@NAME@", manifest.name).replace("@FLAGS@", RUNTIME_FLAGS.join(" ")),
    "man/gw.1": await deno("run", ...RUNTIME_FLAGS, entry, "generate-man"),
    "README.md": read("README.md"),
    "LICENSE": read("LICENSE"),
  };
  for (const folder of [join(staging, "bin"), join(staging, "man"), output]) {
    Deno.mkdirSync(folder, { recursive: true });
  }
  for (const [name, text] of Object.entries(files)) {
    Deno.writeTextFileSync(join(staging, name), text, { mode: name === "bin/gw" ? 0o755 : 0o644 });
  }
  const tarball = await run(["npm", "pack", "--loglevel=error", "--pack-destination", output], { cwd: staging });
  return join(output, tarball.trim());
}

await main(async () => {
  const { values } = parseArgs({ options: { output: { type: "string", default: join(PROJECT, "dist") } } });
  print(await inScratchFolder((staging) => makePackage(staging, resolve(Deno.cwd(), values.output))));
});
