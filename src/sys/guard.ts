import type { GwError } from "./errors.ts";

/**
 * Turns a command down because it would displace work. Every such refusal goes through here, and none may be what
 * keeps that work alive: the code after a call must keep the bytes as if this had returned. The model test and the
 * fault tests check that, with a copy of gw in which it does return.
 */
export function refuse(error: GwError): void {
  throw error;
}

/** For a plan that lists what it turns down, and goes on with the rest. */
export function wouldRefuse(error: GwError): boolean {
  try {
    refuse(error);
    return false;
  } catch {
    return true;
  }
}
