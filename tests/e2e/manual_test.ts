import { readFolder, readText } from "../../src/sys/files.ts";
import { dirname, join } from "../../src/sys/path.ts";
import { assert, PROJECT, test } from "../support/mod.ts";
import { runTranscript } from "../support/transcript.ts";

for (
  const page of [
    "README.md",
    ..."scripting adding refusals checkpoints".split(" ").map((name) => `docs/${name}.md`),
  ]
) {
  test(`the examples in ${page} print what they show`, { needs: ["jq"] }, async ({ sandbox }) => {
    const repo = await sandbox.clone({ name: "home/app" });

    await runTranscript(repo, `${PROJECT}/${page}`);
  });
}

test("the examples in docs/undo.md print what they show", async ({ sandbox }) => {
  const files = { "plot.ipynb": "code\n", ".gitattributes": "*.ipynb filter=strip\n" };
  const repo = await sandbox.clone({ name: "home/app", files });
  await repo.git("config", "filter.strip.clean", "sed /^output/d");
  await repo.colleague.commit("plot.ipynb", "better code\n");
  // The colleague pushes once the worktree has been added.
  const push = `env -u GIT_DIR git -C '${repo.colleague.path}' push -q origin main`;
  await repo.gitDir.write("hooks/post-checkout", `#!/bin/sh\n${push}\n`, 0o755);

  await runTranscript(repo, `${PROJECT}/docs/undo.md`);
});

test("the day in docs/guide.md goes as it is shown", async ({ sandbox }) => {
  const repo = await sandbox.clone({ name: "home/app" });
  await repo.upstreamCommit("coupons.txt", undefined, "coupons");
  await repo.colleague.git("push", "-q", "origin", "coupons:refs/pull/42/head");
  await repo.colleague.git("checkout", "-q", "main");
  await repo.colleague.commit("news.txt");
  // The colleague pushes while the pull request is being reviewed.
  const push = `case $PWD in */pr-42) env -u GIT_DIR git -C '${repo.colleague.path}' push -q origin main; esac`;
  await repo.gitDir.write("hooks/post-checkout", `#!/bin/sh\n${push}\n`, 0o755);

  await runTranscript(repo, `${PROJECT}/docs/guide.md`);
});

test("docs/scripting.md lists every error code and every field of list", async ({ sandbox }) => {
  const page = await Deno.readTextFile(`${PROJECT}/docs/scripting.md`);
  const codes = (await Deno.readTextFile(`${PROJECT}/src/sys/errors.ts`)).match(/(?<=^ {2}\| ")[\w-]+/gm)!;
  const fields = Object.keys((await (await sandbox.clone()).listed()).app);

  assert.deepEqual([...codes, ...fields].filter((word) => !page.includes(`\`${word}\``)), []);
});

Deno.test("every link in the manual leads to a file, and to a heading that it has", () => {
  const docs = readFolder(`${PROJECT}/docs`).map(({ name }) => `docs/${name}`).filter((name) => name.endsWith(".md"));
  for (const page of ["README.md", "CONTRIBUTING.md", ...docs].map((name) => join(PROJECT, name))) {
    for (const [link, file, anchor] of Deno.readTextFileSync(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)) {
      const text = readText(file ? join(dirname(page), file) : page);
      const anchors = text?.match(/(?<=^#+ ).*/gm)?.map((title) =>
        title.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-")
      );
      assert.ok(text !== null && (!anchor || anchors?.includes(anchor)), `${link} in ${page}`);
    }
  }
});

test("the gw commands that the other pages show succeed", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  await (await repo.add("spike")).commit("idea.txt");
  await (await repo.add("feature/auth")).commit("auth.txt");
  const lines = ["guide", "removing", "submodules", "configuration", "shell"]
    .flatMap((page) => Deno.readTextFileSync(`${PROJECT}/docs/${page}.md`).match(/^```sh\n[^]*?^```/gm) ?? [])
    .flatMap((block) => block.match(/^gw [^|\n]*$/gm) ?? []).filter((line) => !/npm ci|init -i/.test(line));
  assert.ok(lines.length >= 10);

  for (const line of lines) {
    // The shell function would have set GW_PREVIOUS.
    const env = { SHELL: "/bin/bash", GW_PREVIOUS: repo.place("spike").path };
    (await sandbox.run(["bash", "-c", line], { cwd: repo.path, env })).expect(0);
  }
});
