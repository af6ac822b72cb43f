import { assert, PROJECT, test } from "../support/mod.ts";
import { runTranscript } from "../support/transcript.ts";

for (const page of ["README.md", "docs/scripting.md"]) {
  test(`the examples in ${page} print what they show`, { needs: ["jq"] }, async ({ sandbox }) => {
    const repo = await sandbox.clone({ name: "home/app" });

    await runTranscript(repo, `${PROJECT}/${page}`);
  });
}

test("docs/scripting.md lists every error code and every field of list", async ({ sandbox }) => {
  const page = await Deno.readTextFile(`${PROJECT}/docs/scripting.md`);
  const codes = (await Deno.readTextFile(`${PROJECT}/src/sys/errors.ts`)).match(/(?<=^ {2}\| ")[\w-]+/gm)!;
  const fields = Object.keys((await (await sandbox.clone()).listed()).app);

  assert.deepEqual([...codes, ...fields].filter((word) => !page.includes(`\`${word}\``)), []);
});
