import manifest from "../../deno.json" with { type: "json" };

export const VERSION: string = manifest.version;

/** The program and arguments that start this very gw, compiled or not. */
export function selfCommand(): [string, ...string[]] {
  if (Deno.build.standalone) return [Deno.execPath()];
  const isBundle = Deno.mainModule.endsWith(".js");
  return [Deno.execPath(), "run", "-A", ...(isBundle ? ["--no-config", "--no-npm"] : []), Deno.mainModule];
}
