import { PROJECT, type Sandbox, test } from "../../support/mod.ts";

const DENO_DIR = JSON.parse(
  new TextDecoder().decode(new Deno.Command(Deno.execPath(), { args: ["info", "--json"] }).outputSync().stdout),
).denoDir;

/** Calls a function of src/git/ that starts git, in a process that has the sandbox's git and settings. */
export async function call(sandbox: Sandbox, file: string, name: string, ...args: unknown[]) {
  const code = `import { ${name} } from ${JSON.stringify(`${PROJECT}/src/git/${file}`)};
    const result = await ${name}(...${JSON.stringify(args)});
    console.log(JSON.stringify(result instanceof Map ? [...result] : result ?? null));`;
  return (await sandbox.run([Deno.execPath(), "eval", code], { cwd: PROJECT, env: { DENO_DIR } })).expect(0).json;
}

/** One test for refs as files with SHA-1, and one for reftable with SHA-256. */
export function inBothFormats(name: string, body: (context: { sandbox: Sandbox }) => Promise<void>) {
  test(`${name}: files`, { git: "oldest" }, body);
  test(`${name}: reftable`, { git: "newest" }, body);
}
