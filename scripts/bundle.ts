// Bundles gw into dist/bundle/, which the tests run and `deno compile` wraps. GW_BUNDLE_DIR names another folder.
import { deleteTree } from "../src/sys/files.ts";
import { join, resolve } from "../src/sys/path.ts";

export const PROJECT: string = resolve(import.meta.dirname ?? ".", "..");

/** Runs this Deno in the project, and ends the script if it fails. */
export async function deno(...args: string[]): Promise<void> {
  const { code } = await new Deno.Command(Deno.execPath(), { args, cwd: PROJECT }).spawn().status;
  if (code !== 0) Deno.exit(code);
}

/** Gives the bundle's entry file. It is split into chunks, so that a command loads only what it needs. */
export async function bundle(folder = Deno.env.get("GW_BUNDLE_DIR") ?? join(PROJECT, "dist/bundle")): Promise<string> {
  deleteTree(folder);
  await deno("bundle", "--quiet", "--frozen", "--code-splitting", "--outdir", folder, "main.ts");
  return join(folder, "main.js");
}

if (import.meta.main) await bundle();
