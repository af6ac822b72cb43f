import { toJsonSchema } from "@valibot/to-json-schema";
import * as v from "valibot";
import { DEFINITIONS, IGNORED_KEYS, SETTING_KEYS } from "./schema.ts";

/** The JSON Schema of `.gw/config.json`, for editors. */
export function jsonSchema(): string {
  const schema = toJsonSchema(objectAt(""), { errorMode: "ignore", typeMode: "input" });
  return `${JSON.stringify({ ...schema, title: "gw settings", allowTrailingCommas: true }, null, 2)}\n`;
}

function objectAt(prefix: string): v.GenericSchema {
  const entries: Record<string, v.GenericSchema> = {};
  for (const key of SETTING_KEYS.filter((key) => key.startsWith(prefix))) {
    const [name = "", ...deeper] = key.slice(prefix.length).split(".");
    const [schema, fallback, meaning] = DEFINITIONS[key];
    entries[name] = deeper.length
      ? v.optional(objectAt(`${prefix}${name}.`))
      : v.optional(v.pipe(schema as v.GenericSchema, v.description(meaning)), fallback ?? undefined);
  }
  if (entries.checkout) entries.add = entries.checkout;
  if (!prefix) { for (const key of IGNORED_KEYS) entries[key] = v.optional(v.unknown()); }
  return v.strictObject(entries);
}
