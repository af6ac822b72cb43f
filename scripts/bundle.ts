// Bundles gw into dist/bundle/, which the tests run. GW_BUNDLE_DIR names another folder.
import { deleteTree, readFolder } from "../src/sys/files.ts";
import { join } from "../src/sys/path.ts";
import { deno, main, PROJECT } from "./script.ts";

/**
 * Gives the bundle's entry file. It is split into chunks, so that a command loads only what it needs.
 * It is not minified: the minifier drops the disposal of a `using` variable that is read once, so a lock would stay.
 */
export async function bundle(folder: string): Promise<string> {
  deleteTree(folder);
  await deno("bundle", "--quiet", "--frozen", "--code-splitting", "--outdir", folder, "main.ts");
  // At every start, `deno run` would read each chunk that an import names in plain words, needed or not.
  for (const file of filesOf(folder)) {
    Deno.writeTextFileSync(
      file,
      Deno.readTextFileSync(file).replace(/\bimport\(("\.\/[\w-]+\.js")\)/g, "import(String($1))"),
    );
  }
  return join(folder, "main.js");
}

export function filesOf(folder: string): string[] {
  return readFolder(folder).map(({ name }) => join(folder, name));
}

if (import.meta.main) await main(() => bundle(Deno.env.get("GW_BUNDLE_DIR") ?? join(PROJECT, "dist/bundle")));
