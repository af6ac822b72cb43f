// Answers many questions with the program's own code, in one process. Each answer ends in a line `@@`.
import { invocation } from "../../../src/cli/invocation.ts";
import { takeShortcut } from "../../../src/cli/shortcut.ts";

for (const { cwd, args, previous } of JSON.parse(Deno.args[0])) {
  invocation.cwd = cwd;
  Deno.env.set("GW_PREVIOUS", previous ?? "");
  const ending = await takeShortcut(args).then(() => "@@\n", () => "failed\n@@\n");
  Deno.stdout.writeSync(new TextEncoder().encode(ending));
}
