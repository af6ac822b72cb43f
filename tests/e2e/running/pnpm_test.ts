// The real pnpm, with no registry: the one dependency from outside the workspace is a committed tarball.
import { shellQuote } from "../../../src/sys/words.ts";
import { assert, eventually, type Sandbox, test, TEST_GIT, type Tree } from "../../support/mod.ts";
import { npmPackage } from "../../support/programs.ts";
import { isAlive } from "../setup/background.ts";
import { sh, variablesOf } from "./support.ts";

const NEEDS = { needs: ["node", "npm"] };
const app = (name: string, variable: string) => ({
  [`apps/${name}/package.json`]: JSON.stringify({
    name,
    scripts: { start: "node server.js" },
    dependencies: { content: "workspace:*", reply: "file:../../reply.tgz" },
  }),
  [`apps/${name}/server.js`]: `require("http").createServer((_, response) =>
    response.end(require("reply")(["${name}", require("content"), process.env.DATABASE, process.pid]))
  ).listen(process.env.${variable}, "127.0.0.1");`,
});

async function workspace(sandbox: Sandbox, name: string, layout: "clone" | "workspace") {
  await sandbox.program("pnpm", `exec node ${shellQuote(await npmPackage("pnpm@10.34.11"))}/bin/pnpm.cjs "$@"`);
  await sandbox.folder("home").write(".npmrc", "offline=true\nupdate-notifier=false\nconfirm-modules-purge=false\n");
  const files = {
    ".gitignore": "node_modules\n",
    "package.json": JSON.stringify({ private: true, dependencies: { reply: "file:reply.tgz" } }),
    "pnpm-workspace.yaml": "packages: [apps/*, packages/*]\n",
    "packages/content/package.json": '{"name": "content", "version": "1.0.0"}',
    "packages/content/index.js": 'module.exports = "main";',
    ...app("web", "PORT"),
    ...app("api", "API_PORT"),
  };
  const repo = await sandbox.clone({ name, layout, files });
  const reply = await sandbox.folder("package").write("package.json", '{"name": "reply", "version": "1.0.0"}');
  await reply.write("index.js", "module.exports = JSON.stringify;");
  (await sh(repo, `tar czf reply.tgz -C '${sandbox.path}' package; pnpm install; git add .; git commit -qm Install`))
    .expect(0);
  await repo.push();
  return repo;
}

async function brokenLinks(tree: Tree) {
  return (await sh(tree, "find . -name .git -prune -o -type l ! -exec test -e {} ';' -print")).expect(0).stdout;
}

// Nothing here depends on git's version, and it is slow.
if (!TEST_GIT) {
  test(
    "ten worktrees of two pnpm workspaces serve their own branches side by side, and leave nothing behind",
    NEEDS,
    async ({ sandbox }) => {
      const repos = [await workspace(sandbox, "shop", "clone"), await workspace(sandbox, "blog", "workspace")];
      const names = ["feat/login", "fix/login", "search", "billing", "docs"];
      for (const repo of repos) {
        for (const name of names) {
          await repo.upstreamCommit("packages/content/index.js", `module.exports = "${repo.root.path} ${name}";`, name);
        }
        await repo.configure({
          env: { PORT: "{port}", API_PORT: "{port+1}", DATABASE: "{slug}" },
          hooks: { checkout: { background: ["pnpm install --frozen-lockfile", "pnpm --filter web start &"] } },
        });
        sandbox.defer(() => repo.gw("remove", "--stop", "--force", ...names));
      }
      const all = repos.flatMap((repo) => names.map((name) => ({ repo, name })));

      for (const { repo, name } of all) {
        await (await repo.add(name)).ok("hook", "wait");
        // The second server is the user's own, which only `--stop` ends.
        (await sh(repo.place(name), 'eval "$(gw env)"; cd apps/api; node server.js </dev/null >/dev/null 2>&1 &'))
          .expect(0);
      }

      const pids = [];
      for (const { repo, name } of all) {
        const { PORT, API_PORT, GW_SLUG } = await variablesOf(repo, name);
        for (const [server, port] of [["web", PORT], ["api", API_PORT]]) {
          const ask = () => fetch(`http://127.0.0.1:${port}`).then((response) => response.json(), () => null);
          const answer = await eventually(ask, `${server} of ${name}`);
          pids.push(answer.pop());
          assert.deepEqual(answer, [server, `${repo.root.path} ${name}`, GW_SLUG]);
        }
      }
      assert.equal(new Set(pids).size, 20);

      for (const repo of repos) await repo.ok("remove", "--stop", ...names);
      await sandbox.settle();

      assert.deepEqual((await Promise.all(pids.map((pid) => isAlive(sandbox, pid)))).filter(Boolean), []);
      assert.equal(
        (await sandbox.run(["sh", "-c", `ls -l /proc/*/cwd 2>/dev/null | grep -E '${sandbox.path}/(shop|blog)'`]))
          .stdout,
        "",
      );
      for (const repo of repos) {
        assert.equal(await brokenLinks(repo), "");
        assert.doesNotMatch((await repo.gw("doctor")).stdout, /is gone/);
      }
    },
  );

  test("main's packages outlive a worktree in which pnpm ran through gw's link", NEEDS, async ({ sandbox }) => {
    const repo = await workspace(sandbox, "shop", "clone");
    await repo.configure({ autoLinkFiles: ["**/node_modules"] });
    const feat = await repo.add("feat");
    (await sh(feat, "pnpm install --force")).expect(0);
    assert.match((await sh(repo, "readlink node_modules/* apps/*/node_modules/*")).stdout, /worktrees\/feat/);

    await repo.ok("remove", "feat");

    assert.equal(await brokenLinks(repo), "");
    (await sh(repo.at("apps/web"), `node -e 'require("reply"); require("content")'`)).expect(0);
  });
}
