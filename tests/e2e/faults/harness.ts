import { readFolder, readText } from "../../../src/sys/files.ts";
import { assert, type Repo, type Sandbox, test, type Tree } from "../../support/mod.ts";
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
}

/** Starts gw as a shell does: in a process group of its own, which Ctrl-C reaches. */
const AS_JOB = ["perl", "-e", '$SIG{INT} = "DEFAULT"; setpgrp; exec @ARGV', "gw"];
const RESTORE = 'rm -rf calls "$0" && mkdir calls && cp -a saved "$0"';
/** So that each run makes the same commits. */
const DATES = { GIT_AUTHOR_DATE: "1700000000 +0000", GIT_COMMITTER_DATE: "1700000000 +0000" };

/** A test that `line` ends as before or as after, whichever git call fails, is interrupted or is killed. */
export function survivesFaults(line: string, prepare: (sandbox: Sandbox) => Promise<Scene>, detail = "") {
  test(`gw ${line} survives faults at its git calls${detail && `, ${detail}`}`, async ({ sandbox }) => {
    Object.assign(sandbox.env, DATES);
    const { repo, cwd = repo, parts = [], isSeveral } = await prepare(sandbox);
    const live = sandbox.folder(repo.path.slice(sandbox.path.length).split("/")[1]);
    const look = () => stateOf(live, repo, parts);
    const records = () => readFolder(repo.gitDir.at("gw/history").path).map(({ name }) => name);
    const [before, earlier] = [await look(), records()];
    (await sandbox.run(["cp", "-a", live.path, "saved"])).expect(0);

    const runWith = async (env: Record<string, string>) => {
      await sandbox.settle();
      (await sandbox.run(["sh", "-c", RESTORE, live.path])).expect(0);
      return await sandbox.run([...AS_JOB, ...line.split(" ")], { cwd: cwd.path, env });
    };
    await sandbox.wrapGit(wrapper(sandbox.folder("calls").path));
    (await runWith({ AT: "nowhere" })).expect(0);
    const after = await look();
    assert.notDeepEqual(after, before);
    const points = choosePoints(await sandbox.folder("calls").read("log"));
    assert.ok(points.length, "no git call was seen");

    const check = async ({ fault, command, nth }: Point) => {
      const run = await runWith({ AT: `${command}.${nth}`, FAULT: FAULTS[fault] });
      let said = run.stderr;
      const expect = (what: string, problems: string[]) =>
        assert.ok(!problems.length, `${what}, after exit status ${run.code}:\n  ${problems.join("\n  ")}\n${said}`);
      assert.ok(sandbox.folder("calls").exists(`${command}.${nth}`), "the call was not made");
      const codes = fault === "fail" ? [0, 1] : fault.startsWith("kill") ? [137] : [130];
      expect("It ended badly", codes.includes(run.code) && !said.includes("fault in gw") ? [] : [run.stdout]);
      if (run.code === 137) {
        const doctor = await repo.gw("doctor", "--fix");
        said += doctor.stderr;
        expect("The doctor failed", doctor.code ? [doctor.stdout] : []);
      }
      const state = await look();
      const isBefore = !differences(state, before).length;
      const isAfter = !differences(state, after).length;
      if (run.code === 0) expect("It claimed success", differences(state, after));
      if (isBefore) return "before";
      if (!isAfter) {
        expect("It is half done", isSeveral ? differences(state, before, after) : differences(state, before));
      }
      // What stands must be on record, and be whole: that is the proof that nothing has been lost.
      const [file] = records().filter((name) => name.endsWith(".jsonl") && !earlier.includes(name));
      expect("It left no record", file ? [] : differences(state, before));
      const { id } = JSON.parse(readText(repo.gitDir.at(`gw/history/${file}`).path)!.split("\n")[0]);
      said += (await repo.gw("undo", id)).stderr;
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
