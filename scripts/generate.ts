// Writes the files in docs/ that come from the source: `deno task generate`.
import { commandReference } from "../src/cli/manual/reference.ts";
import { buildProgram } from "../src/cli/program.ts";
import { jsonSchema } from "../src/config/json_schema.ts";
import { join } from "../src/sys/path.ts";
import { writeAtomic } from "../src/sys/write_atomic.ts";
import { PROJECT } from "./script.ts";

/** Their content by path in the project. */
export function generatedFiles(): Record<string, string> {
  return { "docs/commands.md": commandReference(buildProgram()), "docs/config.schema.json": jsonSchema() };
}

if (import.meta.main) {
  for (const [path, content] of Object.entries(generatedFiles())) writeAtomic(join(PROJECT, path), content);
}
