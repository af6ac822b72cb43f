import { isDiskFull, toGwError } from "../../src/sys/errors.ts";
import { runProcess } from "../../src/sys/process.ts";
import { assert } from "../support/mod.ts";

const untilExit = (script: string) => runProcess("sh", ["-c", script], { cwd: "/", endsAtExit: true });

Deno.test("all of a program's output is read, although a job of its keeps the pipes open", async () => {
  // Around the sizes of the read buffers and of a pipe.
  for (const size of [0, 1, 1024, 9216, 65_536, 74_752, 3_000_000]) {
    const write = `head -c ${size} /dev/zero`;
    const { stdout, stderr } = await untilExit(`sleep 1000 & echo $!; ${write}; ${write} >&2`);
    const [pid = "", zeros = ""] = stdout.split("\n");
    Deno.kill(Number(pid));
    assert.deepEqual([zeros.length, stderr.length], [size, size]);
  }
});

Deno.test("a job that never stops printing does not keep its program from ending", async () => {
  for (const job of ["yes", "while echo more; do sleep 0.01; done"]) {
    const { code, stderr } = await untilExit(`echo said >&2; (${job}) >&2 & exit 3`);
    assert.deepEqual([code, stderr.slice(0, 5)], [3, "said\n"]);
  }
});

Deno.test(
  { name: "a full disk is known by its errno, not by its words", ignore: Deno.build.os !== "linux" },
  async () => {
    const error = await Deno.writeTextFile("/dev/full", "x").catch((error) => error);
    assert.ok(isDiskFull(error) && isDiskFull(toGwError(error)));
    assert.ok(!isDiskFull(new Error("remote: No space left on device")));
  },
);
