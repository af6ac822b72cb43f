// Bundles gw into dist/bundle/, which the tests run. GW_BUNDLE_DIR names another folder.
import { deleteTree } from "../src/sys/files.ts";
import { join } from "../src/sys/path.ts";
import { deno, main, PROJECT } from "./script.ts";

/** Gives the bundle's entry file. It is split into chunks, so that a command loads only what it needs. */
export async function bundle(folder: string): Promise<string> {
  deleteTree(folder);
  await deno("bundle", "--quiet", "--frozen", "--code-splitting", "--outdir", folder, "main.ts");
  return join(folder, "main.js");
}

if (import.meta.main) await main(() => bundle(Deno.env.get("GW_BUNDLE_DIR") ?? join(PROJECT, "dist/bundle")));
