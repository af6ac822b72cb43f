import { bestEffort } from "./files.ts";

/**
 * Writes a small file in `folder` and deletes it again. Gives the system's error, or null if the write worked. This
 * finds out why another program could not write there, without trusting what that program printed.
 */
export function probeWriting(folder: string): Error | null {
  const probe = `${folder}/.gw-probe-${Deno.pid}`;
  try {
    // Random, so that a file system which compresses needs the room too.
    Deno.writeFileSync(probe, crypto.getRandomValues(new Uint8Array(65_536)));
    return null;
  } catch (error) {
    return error instanceof Error ? error : null;
  } finally {
    bestEffort(() => Deno.removeSync(probe));
  }
}
