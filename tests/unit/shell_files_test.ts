import * as fc from "fast-check";
import { withBlock, withoutBlock } from "../../src/shell/marked_block.ts";
import { assert, PROJECT, type Sandbox, test } from "../support/mod.ts";

const text = fc.string({ unit: fc.constantFrom("\n", "\r\n", "a", "# ", "$&", "\xe9", "\0", ">>> gw") });
const LABELS = ["function gw", "function gw-dev", "completion"];
const order = fc.shuffledSubarray(LABELS, { minLength: LABELS.length });

Deno.test("blocks go in once, and come out in any order without a trace", async () => {
  await fc.assert(
    fc.property(fc.option(text), order, order, (original, added, removed) => {
      const install = (file: string | null) => added.reduce((rc, label) => withBlock(rc, label, "body $&"), file);
      const installed = install(original)!;
      assert.ok(installed.startsWith(original ?? ""));
      assert.equal(installed.match(/^body \$&$/gm)?.length, LABELS.length);
      assert.equal(install(installed), installed);
      assert.equal(removed.reduce(withoutBlock, installed), original);
    }),
    { seed: 1, numRuns: 500 },
  );
});

Deno.test("lines that the user adds after a block, or after half a block, stay lines of their own", async () => {
  const lines = (rc: string | null) => (rc ?? "").split("\n").filter(Boolean);
  await fc.assert(
    fc.property(text, text, fc.constantFrom("", "# >>> gw: x >>>\n"), (before, after, half) => {
      const edited = withBlock(withBlock(half + before, "x", "old") + after, "x", "new");
      assert.deepEqual(lines(withoutBlock(edited, "x")), [...lines(half + before), ...lines(after)]);
    }),
    { seed: 1, numRuns: 500 },
  );
});

/** Evaluates an expression with the exports of a file in src/shell/, in the sandbox's HOME. */
async function evaluate(sandbox: Sandbox, file: string, expression: string, SHELL = "/bin/bash") {
  const code = `import * as it from "${PROJECT}/src/shell/${file}"; console.log(JSON.stringify(${expression}))`;
  const DENO_DIR = JSON.parse(new TextDecoder().decode(
    new Deno.Command(Deno.execPath(), { args: ["info", "--json"] }).outputSync().stdout,
  )).denoDir;
  return (await sandbox.run([Deno.execPath(), "eval", code], { cwd: PROJECT, env: { SHELL, DENO_DIR } })).expect(0)
    .json;
}

test("on macOS the login file that bash reads gets a block too, which sh passes over", async ({ sandbox }) => {
  const plan = () => evaluate(sandbox, "install.ts", `it.planInstall("bash", { name: "gw", command: "gw" }, "darwin")`);
  assert.equal((await plan()).at(-1).path, `${sandbox.home}/.bash_profile`);

  await sandbox.folder("home").write(".profile", "");
  const [, bashrc, profile] = await plan();

  assert.deepEqual([bashrc.path, profile.path], [`${sandbox.home}/.bashrc`, `${sandbox.home}/.profile`]);
  assert.match(profile.content, /if .*BASH_VERSION[^]*gw\.bash/);
});

test("the diagnosis names a missing function, and an alias that comes after the block", async ({ sandbox }) => {
  const home = await sandbox.folder("home").write(".bashrc", "alias gw=early\n");
  const diagnose = async (shell?: string) =>
    (await evaluate(sandbox, "diagnose.ts", "it.diagnoseShell().map((found) => found.message)", shell)).join("\n");
  assert.match(await diagnose(), /not installed for bash[^]*\.bashrc:1 /);

  await home.ok("install-shell", "bash");
  await home.ok("install-shell", "fish");
  assert.equal(await diagnose(), "");

  await home.write(".bashrc", `${await home.read(".bashrc")}true && alias gw="late"\n`);
  await home.write(".config/fish/config.fish", "\nabbr -a gw ./gradlew\n");
  assert.match(await diagnose(), /^\S+\.bashrc:7 .*hides.*$/);
  assert.match(await diagnose("/bin/fish"), /config\.fish:2 .*hides/);
});
