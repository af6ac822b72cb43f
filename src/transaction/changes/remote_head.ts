import * as v from "valibot";
import { shortRef, targetOfSymbolicRef } from "../../git/read/refs.ts";
import { setSymbolicRef } from "../../git/write/refs.ts";
import { AS_BEFORE, asLeft, type Kind, type Transaction } from "./change.ts";

/** `<remote>/HEAD`, which says what a remote's default branch is. Each side is the ref that it points to. */
export const REMOTE_HEAD = v.object({
  kind: v.literal("remote-head"),
  path: v.string(),
  ref: v.string(),
  before: v.nullable(v.string()),
  after: v.nullable(v.string()),
});

type RemoteHeadChange = v.InferOutput<typeof REMOTE_HEAD>;

/** Records what `set` does to the HEAD of `remote`. Only the remote's answer tells what that is. */
export async function changeRemoteHead(
  transaction: Transaction,
  remote: string,
  set: () => Promise<void>,
): Promise<void> {
  await change(transaction, `refs/remotes/${remote}/HEAD`, set);
}

async function change(transaction: Transaction, ref: string, set: () => Promise<void>): Promise<void> {
  const path = transaction.repo.root;
  const before = await targetOfSymbolicRef(path, ref);
  const begun: RemoteHeadChange = { kind: "remote-head", path, ref, before, after: before };
  await transaction.change(
    begun,
    ["refs"],
    async () => (await set(), { ...begun, after: await targetOfSymbolicRef(path, ref) }),
  );
}

export const remoteHeadKind: Kind<RemoteHeadChange> = {
  refs: ({ ref }) => [ref],

  /** A fetch may have set it again since, and then it keeps that later value. */
  async compare({ path, ref, before, after }, { transaction, finished }) {
    const now = await targetOfSymbolicRef(path, ref);
    if (now === before || (finished && now !== after)) return AS_BEFORE;
    return asLeft(() => change(transaction, ref, () => setSymbolicRef(path, ref, before)));
  },

  describe: ({ ref }) => `${shortRef(ref)} is as before`,
};
