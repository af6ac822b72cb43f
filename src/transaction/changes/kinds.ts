import * as v from "valibot";
import { GwError } from "../../sys/errors.ts";
import { ADD, addKind } from "./add/add.ts";
import type { Change, Context, Kind } from "./change.ts";
import { CHECKOUT } from "./checkout/checkout.ts";
import { checkoutKind } from "./checkout/reverse.ts";
import { CONFIG, configKind } from "./config.ts";
import { FILES, filesKind } from "./files.ts";
import { INDEX, indexKind } from "./index.ts";
import { LINK, linkKind } from "./link.ts";
import { LOCK, lockKind } from "./lock.ts";
import { MOVE, moveKind } from "./move.ts";
import { REF, refKind } from "./ref.ts";
import { REMOTE_HEAD, remoteHeadKind } from "./remote_head.ts";
import { REMOVE, removeKind, RESTORE, restoreKind } from "./remove.ts";
import { REPOINT, repointKind } from "./repoint.ts";
import { RESET, resetKind } from "./reset.ts";
import { TEXT, textKind } from "./text.ts";

const CHANGE = v.variant("kind", [
  REF,
  REMOTE_HEAD,
  CHECKOUT,
  CONFIG,
  TEXT,
  FILES,
  ADD,
  MOVE,
  REMOVE,
  RESTORE,
  LOCK,
  LINK,
  INDEX,
  RESET,
  REPOINT,
]);

export type KnownChange = v.InferOutput<typeof CHANGE>;

const KINDS: { [Name in KnownChange["kind"]]: Kind<Extract<KnownChange, { kind: Name }>> } = {
  "ref": refKind,
  "remote-head": remoteHeadKind,
  "checkout": checkoutKind,
  "config": configKind,
  "text": textKind,
  "files": filesKind,
  "add": addKind,
  "move": moveKind,
  "remove": removeKind,
  "restore": restoreKind,
  "lock": lockKind,
  "link": linkKind,
  "index": indexKind,
  "reset": resetKind,
  "repoint": repointKind,
};

export function isKnown(change: Change): change is KnownChange {
  return v.is(CHANGE, change);
}

export function kindOf(change: Change): Kind<Change> {
  if (isKnown(change)) return KINDS[change.kind];
  throw new GwError(
    "damaged",
    `A change of the kind '${change.kind}' is damaged, or was made by a newer gw.`,
    "`gw doctor` says more.",
  );
}

/** What reversing these changes comes to, in that order. */
export function describeReversals(changes: Change[], names: Omit<Context, "all">): string[] {
  return [...new Set(changes.flatMap((change) => kindOf(change).describe(change, { ...names, all: changes }) ?? []))];
}
