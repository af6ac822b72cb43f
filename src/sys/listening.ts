import { bestEffort } from "./files.ts";

/** On Linux an address is in the way of the wildcard and the other way round. On macOS only the very same one is. */
const ADDRESSES = Deno.build.os === "linux" ? ["0.0.0.0", "::"] : ["0.0.0.0", "::", "127.0.0.1", "::1"];

/** Whether a program listens on this TCP port. gw tries to take the port, so that the program sees no connection. */
export function isListening(port: number): boolean {
  return ADDRESSES.some((hostname) =>
    bestEffort(() => {
      try {
        return Deno.listen({ hostname, port }).close(), false;
      } catch (error) {
        if (error instanceof Deno.errors.AddrInUse) return true;
        throw error;
      }
    })
  );
}
