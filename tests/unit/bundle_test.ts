import { readFolder } from "../../src/sys/files.ts";
import { join } from "../../src/sys/path.ts";
import { assert, PROJECT } from "../support/mod.ts";

function countDisposals(folder: string): number {
  return readFolder(folder).reduce((sum, { name, isDirectory }) => {
    const path = join(folder, name);
    if (isDirectory) return sum + countDisposals(path);
    return sum + (Deno.readTextFileSync(path).match(/\busing [\w$]+ ?=/g)?.length ?? 0);
  }, 0);
}

// The minifier inlines a `using` variable that only the next statement reads, and a lock is then never let go.
Deno.test("the bundle keeps every `using` of the source", () => {
  const bundle = Deno.env.get("GW_BUNDLE_DIR") ?? join(PROJECT, "dist/bundle");

  assert.equal(countDisposals(bundle), countDisposals(join(PROJECT, "src")));
});
