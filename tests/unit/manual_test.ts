import { generatedFiles } from "../../scripts/generate.ts";
import { splitLine } from "../../src/cli/completion/split_line.ts";
import { allCommands, documentationOf, fullName } from "../../src/cli/declare.ts";
import { buildProgram } from "../../src/cli/program.ts";
import { expandShortForm } from "../../src/cli/short_form.ts";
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

Deno.test("every example in the help is a valid command line", async () => {
  const examples = allCommands(buildProgram()).flatMap((command) => documentationOf(command)?.examples ?? []);
  for (const [line] of examples) {
    const program = buildProgram();
    let ran = false;
    for (const command of allCommands(program).slice(1)) command.action(() => void (ran = true));
    const { words } = splitLine(`${line.match(/\bgw [^|>)]*/)![0]} `);

    await program.parseAsync(expandShortForm(program, words.slice(1)), { from: "user" }).catch((error) =>
      assert.fail(`${line}: ${error}`)
    );

    assert.ok(ran, line);
  }
});
