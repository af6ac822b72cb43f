import { findProgram } from "../../src/sys/files.ts";
import { Sandbox } from "./sandbox.ts";

type Body = (context: { sandbox: Sandbox }) => void | Promise<void>;

/** A test with a sandbox of its own. One that `needs` a missing program is skipped by name, or fails in CI. */
export function test(name: string, ...rest: [Body] | [{ needs: string[] }, Body]) {
  const [{ needs }, body] = rest.length === 1 ? [{ needs: [] }, rest[0]] : rest;
  const missing = needs.filter((program) => !findProgram(program) && !isInSbin(program));
  Deno.test({
    name: missing.length ? `${name} (needs ${missing.join(", ")})` : name,
    ignore: missing.length > 0 && Deno.env.get("CI") !== "true",
    sanitizeOps: false,
    sanitizeResources: false,
    async fn() {
      if (missing.length) throw new Error(`not installed: ${missing.join(", ")}`);
      const sandbox = await Sandbox.create();
      try {
        await body({ sandbox });
      } finally {
        await sandbox.dispose();
      }
    },
  });
}

function isInSbin(program: string) {
  try {
    return Deno.statSync(`/usr/sbin/${program}`).isFile;
  } catch {
    return false;
  }
}

/** Waits for something that another process brings about. The limit only keeps a failure from hanging. */
export async function eventually<T>(check: () => T | Promise<T>, describe: string | (() => string)) {
  const deadline = Date.now() + 30_000;
  while (true) {
    const value = await check();
    if (value) return value;
    if (Date.now() > deadline) {
      throw new Error(`gave up waiting for ${typeof describe === "string" ? describe : describe()}`);
    }
    await new Promise((resolve) => setTimeout(resolve, 40));
  }
}
