import { type GitChoice, GITS, isInstalled } from "./programs.ts";
import { Sandbox } from "./sandbox.ts";

type Body = (context: { sandbox: Sandbox }) => void | Promise<void>;

interface Options {
  /** Programs by name, or as `package=version` for conda-forge's build, whose folder `condaBin` gives. */
  needs?: string[];
  /** The git to use, whatever GW_TEST_GIT says. */
  git?: GitChoice;
}

/** A test with a sandbox of its own. One that `needs` a missing program is skipped by name, or fails in CI. */
export function test(name: string, ...rest: [Body] | [Options, Body]) {
  const [{ needs = [], git }, body] = rest.length === 1 ? [{} as Options, rest[0]] : rest;
  const missing = [...needs, ...git ? [GITS[git]] : []].filter((need) => !isInstalled(need));
  Deno.test({
    name: missing.length ? `${name} (needs ${missing.join(", ")})` : name,
    ignore: missing.length > 0 && Deno.env.get("CI") !== "true",
    sanitizeOps: false,
    sanitizeResources: false,
    async fn() {
      if (missing.length) throw new Error(`not installed: ${missing.join(", ")}`);
      const sandbox = await Sandbox.create(git);
      try {
        await body({ sandbox });
      } finally {
        await sandbox.dispose();
      }
    },
  });
}
