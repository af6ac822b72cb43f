import { allCommands, documentationOf, fullName } from "../../../src/cli/declare.ts";
import { buildProgram } from "../../../src/cli/program.ts";
import { assert, Terminal, test } from "../../support/mod.ts";

test("gw --help gives each command a few words on one line, the everyday ones first", async ({ sandbox }) => {
  const { stdout } = await sandbox.folder().ok("--help");

  assert.match(stdout, /^Usage: .*\n\nEveryday:\n {2}add /);
  for (const command of buildProgram().commands.filter((one) => !documentationOf(one)?.hidden)) {
    assert.ok(
      stdout.split("\n").some((line) => line.replace(/ +/g, " ").startsWith(` ${command.name()} ${command.summary()}`)),
      command.name(),
    );
  }
});

test("help and errors break between words on a narrow screen", { needs: ["tmux"] }, async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const terminal = await Terminal.open(sandbox, { cwd: repo.path, columns: 40, rows: 80 });
  assert.match((await terminal.run("gw remove --help")).text, /^ {2}-d, --delete-branch\n {6}delete the branch too$/m);
  assert.equal(await terminal.screen("-J").then((text) => text.match(/.{41}/)), null);
  assert.match((await terminal.run("gw cd a-name-that-fills-the-line")).text, /^hint:\n {2}`gw add a-name/m);
});

test("wrong usage gets one short error that shows the way", async ({ sandbox }) => {
  const repo = await sandbox.clone();
  const said = async (...args: string[]) => (await repo.gw(...args)).expect(2).stderr;
  assert.equal(
    await said("help", "doctr"),
    "error: Unknown command 'doctr'.\nhint: Did you mean 'doctor'? See `gw --help`.\n",
  );
  assert.match(await said("repos"), /^error: `gw repos` needs a subcommand: init, .*\nhint: See `gw repos --help`.\n$/);
  assert.match(
    await said("diff", "-w"),
    /^error: Unknown option '-w'.\nhint: .* after two dashes, as in `gw diff -- -w/,
  );
  assert.match(await said("exec"), /^error: Missing .*\nhint: For example: `gw exec -- git status --short`/);
});

Deno.test("every help page speaks the same way, and ends with examples", () => {
  for (const command of allCommands(buildProgram()).slice(1)) {
    const where = fullName(command);
    assert.match(command.summary(), /^(?![a-z]+ ).{1,62}[^.]$/, where);
    assert.match(command.description(), /\.$/, where);
    for (const { description } of command.options.filter(({ hidden }) => !hidden)) {
      assert.match(description, /^[a-z].*[^.]$/, where);
    }
    assert.match(
      command.helpInformation().replace(/\p{Cc}\[\d+m/gu, ""),
      /Examples:(\n {2}# .+\n {2}.*gw .+)+\n$/,
      where,
    );
  }
});
