// A gw whose guards let everything pass, to show that no work depends on a refusal. The program has no switch for that:
// the tests replace `refuse` of src/sys/guard.ts, in a copy of the bundle or through an import map.
import { RUNTIME_FLAGS } from "../../scripts/build.ts";
import { readFolder } from "../../src/sys/files.ts";
import { join } from "../../src/sys/path.ts";
import { shellQuote } from "../../src/sys/words.ts";
import { PROJECT, type Sandbox } from "./sandbox.ts";

const SETTING = Deno.env.get("GW_GUARDS") || "on";
if (!["on", "off"].includes(SETTING)) throw new Error(`GW_GUARDS is '${SETTING}', not 'on' or 'off'`);
export const GUARDS_OFF = SETTING === "off";

/** What the unguarded gw writes to stderr each time that the real one would have refused. */
export const GUARD_PASSED = "(a guard has let this pass)";

const BODY = `{ Deno.stderr.writeSync(new TextEncoder().encode(${JSON.stringify(`${GUARD_PASSED}\n`)})); }`;
/** The bundler adds a number to a name that is taken. */
const BUNDLED = /(?<=function refuse\d*\((\w+)\) )\{\s*throw \1;\s*\}/g;

/** From now on the sandbox's `gw` is an unguarded copy of the bundle, whatever GW_BIN says. */
export async function removeGuards(sandbox: Sandbox) {
  const bundle = Deno.env.get("GW_BUNDLE_DIR") ?? join(PROJECT, "dist/bundle");
  const copy = sandbox.folder("unguarded");
  let patches = 0;
  for (const { name } of readFolder(bundle)) {
    await copy.write(name, (await Deno.readTextFile(join(bundle, name))).replace(BUNDLED, () => (patches++, BODY)));
  }
  if (patches !== 1) throw new Error(`expected one \`refuse\` to replace in ${bundle}, and found ${patches}`);
  const command = [Deno.execPath(), "run", ...RUNTIME_FLAGS, copy.at("main.js").path];
  await sandbox.program("gw", `exec ${command.map(shellQuote).join(" ")} "$@"`);
}

/**
 * For a script that imports gw's source. Returns if the guards are off in this process. Otherwise it runs the script
 * again without them, and exits as that run does.
 */
export async function restartWithoutGuards() {
  const guard = new URL("../../src/sys/guard.ts", import.meta.url).href;
  const loaded = await import(guard);
  if (loaded.isStandIn) return;
  if (Deno.env.get("GW_GUARDS_RESTARTED")) throw new Error(`the import map has not replaced ${guard}`);
  if (typeof loaded.refuse !== "function") throw new Error(`${guard} has no \`refuse\` to replace`);

  const folder = await Deno.makeTempDir({ prefix: "gw-test-" });
  const [standIn, map] = [join(folder, "guard.js"), join(folder, "imports.json")];
  const source = `export * from "${guard}?real";\nexport const isStandIn = true;\nexport function refuse() ${BODY}\n`;
  await Deno.writeTextFile(standIn, source);
  const { imports } = JSON.parse(await Deno.readTextFile(join(PROJECT, "deno.json")));
  await Deno.writeTextFile(map, JSON.stringify({ imports: { ...imports, [guard]: standIn } }));
  const args = ["run", "-A", "--quiet", "--no-check", "--no-lock", "--import-map", map, Deno.mainModule];
  const env = { GW_GUARDS_RESTARTED: "1" };
  const { code } = await new Deno.Command(Deno.execPath(), { args, cwd: PROJECT, env }).spawn().status;
  await Deno.remove(folder, { recursive: true });
  Deno.exit(code);
}
