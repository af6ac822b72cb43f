import { assert, PROJECT, test } from "../../support/mod.ts";

test("the worked example in docs/repos.md runs, and prints what it shows", async ({ sandbox }) => {
  const manual = await Deno.readTextFile(`${PROJECT}/docs/repos.md`);
  const steps = [...manual.matchAll(/^```console\n([^]*?)^```/gm)].flatMap(([, block]) => block.split(/^\$ /m).slice(1))
    .map((step) => step.trimEnd().split("\n"));
  for (const name of ["api", "docs", "web"]) {
    await sandbox.folder().git("clone", "-q", (await sandbox.remote(name)).url, `${sandbox.home}/shop/${name}`);
  }
  const published = sandbox.folder("remotes/shop.git");
  await sandbox.folder().git("init", "-q", "--bare", published.path);

  const script = ['eval "$(gw shell-init bash)"', ...steps.map(([line]) => `${line} || exit; echo ----`)].join("\n");
  const run = (await sandbox.run(["bash", "-c", script], { env: { SHOP_URL: published.path } })).expect(0);

  const outputs = run.stdout.split("----\n");
  steps.forEach(([line, ...shown], index) =>
    shown.length && assert.equal(outputs[index], `${shown.join("\n")}\n`, line)
  );
  const api = sandbox.folder("remotes/api.git");
  assert.equal(await published.git("rev-parse", "v1.0.0:api"), await api.git("rev-parse", "v1.0.0^{commit}"));
  assert.equal(await api.git("show", "v1.0.0:coupons.txt"), "10%");
});
