import { generatedFiles } from "../../scripts/generate.ts";
import { allCommands, documentationOf, fullName } from "../../src/cli/declare.ts";
import { buildProgram } from "../../src/cli/program.ts";
import { join } from "../../src/sys/path.ts";
import { assert, PROJECT, test } from "../support/mod.ts";

Deno.test("the generated files are up to date", () => {
  for (const [path, content] of Object.entries(generatedFiles())) {
    assert.ok(Deno.readTextFileSync(join(PROJECT, path)) === content, `${path} is stale. Run \`deno task generate\`.`);
  }
});

test(
  "the man page renders cleanly, with every command, flag and example",
  { needs: ["groff"] },
  async ({ sandbox }) => {
    const input = (await sandbox.folder().ok("generate-man")).stdout;

    const { stdout, stderr } = await sandbox.run(["groff", "-man", "-ww", "-Tutf8", "-P-cbou"], { input });

    assert.equal(stderr, "");
    for (const command of allCommands(buildProgram()).slice(1)) {
      const { hidden, examples } = documentationOf(command)!;
      const flags = command.options.filter((option) => !option.hidden).map((option) => option.flags);
      assert.equal(stdout.includes(`${fullName(command)} [`), !hidden, fullName(command));
      if (hidden) continue;
      for (const text of [...flags, ...examples.map(([line]) => line)]) assert.ok(stdout.includes(text), text);
    }
  },
);
