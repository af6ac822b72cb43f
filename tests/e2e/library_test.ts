import { assert, PROJECT, test } from "../support/mod.ts";

test("the library's example creates, lists and removes a worktree", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const source = await Deno.readTextFile(`${PROJECT}/src/mod.ts`);
  const example = source.match(/```ts\n([^]*?) \* ```/)![1].replace(/^ \* ?/gm, "");
  await sandbox.folder().write("example.ts", example.replace("@gw/gw", `${PROJECT}/src/mod.ts`));
  // The dependencies are in this user's cache, which the sandbox's own HOME would hide.
  const info = await new Deno.Command(Deno.execPath(), { args: ["info", "--json"] }).output();
  const env = { DENO_DIR: JSON.parse(new TextDecoder().decode(info.stdout)).denoDir, NO_COLOR: "1" };
  const deno = [Deno.execPath(), "run", "-A", "--cached-only", "--config", `${PROJECT}/deno.json`];

  const run = await sandbox.run([...deno, `${sandbox.path}/example.ts`], { cwd: repo.path, env });

  assert.deepEqual([run.stdout, run.stderr], ['[ "new", "unpublished" ]\nremoved\n', ""]);
  assert.deepEqual(await repo.branches(), ["main"]);
  assert.ok(!repo.place("feat/login").exists());
});
