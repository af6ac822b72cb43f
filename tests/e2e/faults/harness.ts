import { namedEntries, readRecords, trashEntries } from "../../support/keeping.ts";
import { assert, type Repo, type Sandbox, test, type Tree } from "../../support/mod.ts";
import { GUARD_PASSED, GUARDS_OFF, removeGuards } from "../../support/unguarded.ts";
import { choosePoints, FAULTS, type Point, wrapper } from "./faults.ts";
import { differences, stateOf } from "./state.ts";

export interface Scene {
  repo: Repo;
  /** Where the command runs. By default in `repo`. */
  cwd?: Tree;
  /** The sub-repositories. */
  parts?: Tree[];
  /** It works on several things, and may finish some and report the others as failed. */
  isSeveral?: boolean;
  /** Command lines that each do just a part of it, for a part that is neither as before nor as after. */
  inPart?: string[];
  /** A file in `cwd` whose bytes the command overwrites, and git does not have. */
  displaces?: string;
  /** Files that the command moves to the trash although git has them, so that their entry needs no name. */
  asCommitted?: string[];
  /** gw refuses the command, so it is run without guards, whatever GW_GUARDS says. */
  meetsGuard?: boolean;
}

/** Starts gw as a shell does: in a process group of its own, which Ctrl-C reaches. */
const AS_JOB = ["perl", "-e", '$SIG{INT} = "DEFAULT"; setpgrp; exec @ARGV', "gw"];
const RESTORE = 'rm -rf calls "$0" && mkdir calls && cp -a saved "$0"';
/** So that each run makes the same commits. */
const DATES = { GIT_AUTHOR_DATE: "1700000000 +0000", GIT_COMMITTER_DATE: "1700000000 +0000" };

/** A test that `line` ends as before or as after, whichever git call fails, is cut short, interrupted or killed. */
export function survivesFaults(line: string, prepare: (sandbox: Sandbox) => Promise<Scene>, detail = "") {
  test(`gw ${line} survives faults at its git calls${detail && `, ${detail}`}`, async ({ sandbox }) => {
    Object.assign(sandbox.env, DATES);
    const { repo, cwd = repo, parts = [], isSeveral, inPart = [], displaces, asCommitted = [], meetsGuard } =
      await prepare(sandbox);
    const live = sandbox.folder(repo.path.slice(sandbox.path.length).split("/")[1]);
    const look = () => stateOf(live, repo, parts);
    const ids = (list: { id: string }[]) => list.map(({ id }) => id);
    const [before, earlier, earlierEntries] = [await look(), ids(readRecords(repo)), ids(trashEntries(repo))];
    (await sandbox.run(["cp", "-a", live.path, "saved"])).expect(0);

    const runWith = async (env: Record<string, string>, words = line) => {
      await sandbox.settle();
      (await sandbox.run(["sh", "-c", RESTORE, live.path])).expect(0);
      return await sandbox.run([...AS_JOB, ...words.split(" ")], { cwd: cwd.path, env });
    };
    if (meetsGuard) {
      assert.equal((await cwd.gw(...line.split(" "), "--json")).expect(1).json.error.code, "unsaved-work");
    }
    if (meetsGuard || GUARDS_OFF) await removeGuards(sandbox);
    const calls = sandbox.folder("calls");
    await sandbox.wrapGit(wrapper(calls.path, live.path));
    const partial: typeof before[] = [];
    for (const words of inPart) {
      (await runWith({ AT: "nowhere" }, words)).expect(0);
      partial.push(await look());
    }
    const { stderr } = (await runWith({ AT: "nowhere" })).expect(0);
    assert.equal(stderr.includes(GUARD_PASSED), meetsGuard ?? false, stderr);
    const after = await look();
    assert.notDeepEqual(after, before);
    const points = choosePoints(await calls.read("log"), (command, nth) => calls.exists(`${command}.${nth}.wrote`));
    assert.ok(points.length, "no git call was seen");
    if (displaces) {
      const file = cwd.at(displaces).path;
      assert.notEqual(after[file], before[file]);
      const [id] = namedEntries(stderr);
      const named = id ? `undo ${id}` : stderr.match(/`gw (redo|undo --last)`/)?.[1];
      await cwd.ok(...(named ?? assert.fail(`gw names no way back:\n${stderr}`)).split(" "));
      assert.equal((await look())[file], before[file], `gw ${named} does not bring ${displaces} back`);
    }

    const check = async ({ fault, command, nth }: Point) => {
      const run = await runWith({ AT: `${command}.${nth}`, FAULT: FAULTS[fault] });
      let said = run.stderr;
      const expect = (what: string, problems: string[]) =>
        assert.ok(!problems.length, `${what}, after exit status ${run.code}:\n  ${problems.join("\n  ")}\n${said}`);
      assert.ok(calls.exists(`${command}.${nth}`), "the call was not made");
      assert.equal(calls.exists(`${command}.${nth}.wrote`), fault.startsWith("cut"), "the call wrote no file");
      const codes = fault.includes("fail") ? [0, 1] : fault.includes("kill") ? [137] : [130];
      expect("It ended badly", codes.includes(run.code) && !said.includes("fault in gw") ? [] : [run.stdout]);
      // A gw that was killed could not name what it had put in the trash.
      const excused = run.code === 137 ? ids(trashEntries(repo)) : earlierEntries;
      if (run.code === 137) {
        const doctor = await repo.gw("doctor", "--fix");
        said += doctor.stderr;
        expect("The doctor failed", doctor.code ? [doctor.stdout] : []);
      }
      const displaced = /^sync|--carry/.test(line)
        ? []
        : trashEntries(repo).filter(({ kind, paths }) =>
          kind === "files" && !paths.every((path) => asCommitted.includes(path))
        );
      const known = [...excused, ...namedEntries(said)];
      expect("It did not name what it put in the trash", ids(displaced).filter((id) => !known.includes(id)));
      const state = await look();
      const isBefore = !differences(state, before).length;
      const isAfter = !differences(state, after).length;
      if (run.code === 0) expect("It claimed success", differences(state, after));
      if (isBefore) return "before";
      if (!isAfter) {
        expect(
          "It is half done",
          isSeveral ? differences(state, before, after, ...partial) : differences(state, before),
        );
      }
      // What stands must be on record, and be whole: that is the proof that nothing has been lost.
      const record = readRecords(repo).find(({ id, command }) => !earlier.includes(id) && command !== "recovery");
      expect("It left no record", record ? [] : differences(state, before));
      said += (await repo.gw("undo", record.id)).stderr;
      expect("It cannot be undone", differences(await look(), before));
      return isAfter ? "after" : "in part";
    };

    const [tally, failures]: [Record<string, number>, string[]] = [{}, []];
    for (const point of points) {
      const outcome = await check(point).catch(({ message }) => {
        failures.push(`== ${point.fault} ${point.command}.${point.nth}: git ${point.call}\n${message}`);
        return "wrong";
      });
      tally[outcome] = (tally[outcome] ?? 0) + 1;
    }
    if (Deno.env.get("GW_FAULTS")) {
      const report = [`gw ${line} ${detail} ${JSON.stringify(tally)}`, ...failures, ""].join("\n");
      Deno.stdout.writeSync(new TextEncoder().encode(report.replaceAll(`${live.path}/`, "")));
    }
    assert.ok(!failures.length, failures.join("\n"));
  });
}
