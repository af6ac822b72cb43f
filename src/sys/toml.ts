import { parse, TomlError } from "smol-toml";
import { GwError } from "./errors.ts";

/**
 * Parses the TOML `text` that was read from `path`.
 * @throws with file and line on a syntax error, or on nesting deeper than 50.
 */
export function parseToml(text: string, path: string): Record<string, unknown> {
  try {
    return parse(text, { maxDepth: 50 });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const reason = error.message.split("\n")[0]?.replace("Invalid TOML document: ", "");
    const key = text.split("\n")[error.line - 1]?.match(/^\s*([\w.-]+)\s*=/)?.[1];
    const message = `${path}:${error.line}: ${key ? `'${key}': ` : ""}${reason}.`;
    throw new GwError("invalid-config", message, "Correct that line, then run the command again.", { cause: error });
  }
}
