// Builds gw without `deno compile`: the bundle and a copy of Deno go into a folder, and a shell script starts them.
// install.sh runs it as `launcher.ts <folder> <script>`, with absolute paths.
import { join } from "../src/sys/path.ts";
import { shellQuote } from "../src/sys/words.ts";
import { RUNTIME_FLAGS } from "./build.ts";
import { bundle } from "./bundle.ts";
import { main } from "./script.ts";

/** DENO_DIR is left alone, since gw's hooks would inherit it. Deno does without its cache where it cannot write. */
export function writeLauncher(entry: string, output: string, deno: string = Deno.execPath()): void {
  const command = [deno, "run", ...RUNTIME_FLAGS, entry].map(shellQuote).join(" ");
  const script = `#!/bin/sh\nGW_LAUNCHER=$0 DENO_NO_UPDATE_CHECK=1 exec ${command} "$@"\n`;
  Deno.writeTextFileSync(output, script, { mode: 0o755 });
}

if (import.meta.main) {
  await main(async () => {
    const [folder, output] = Deno.args;
    if (!folder || !output) throw new Error("Usage: launcher.ts <folder> <script>");
    const entry = await bundle(join(folder, "bundle"));
    Deno.copyFileSync(Deno.execPath(), join(folder, "deno"));
    writeLauncher(entry, output, join(folder, "deno"));
  });
}
