import * as v from "valibot";
import { bestEffort, readText } from "../sys/files.ts";

/** Reads a JSON file of gw's own. Null if it is missing, cannot be read, or is not in a version that `schema` knows. */
export function readStored<T>(path: string, schema: v.GenericSchema<unknown, T>): T | null {
  const { success, output } = v.safeParse(schema, bestEffort((): unknown => JSON.parse(readText(path) ?? "null")));
  return success ? output : null;
}
