// Which faults are planted where. GW_FAULTS=all takes every one, and `distinct` those that can end differently.

/** What the git wrapper does at the chosen call. A signal goes to the whole process group, as Ctrl-C does. */
export const FAULTS = {
  "fail": 'echo "fatal: planted fault" >&2; exit 128',
  "interrupt before": "kill -INT 0; exit 130",
  "interrupt after": '"$real_git" "$@"; kill -INT 0; exit 130',
  "kill before": "kill -9 0",
  "kill after": '"$real_git" "$@"; kill -9 0',
};

/** Calls run side by side, so one is known by its git command and by how many of those came before it. */
export interface Point {
  fault: keyof typeof FAULTS;
  command: string;
  nth: number;
  call: string;
}

/** How many a test takes by default, evenly spread. */
const SAMPLE = 5;

/** Calls that change more than the object store, unless they have an index of their own. */
const WRITES = new RegExp(
  "^(update-ref|update-index|read-tree|reset|merge |rebase|switch|commit |add|tag|stash|pack-objects|" +
    "worktree add|branch --move|symbolic-ref .*refs/|config .*--(replace-all|add|unset|remove-section))",
);

/** The part of a git wrapper that logs each call to `folder`, and plants the fault that $FAULT and $AT name. */
export function wrapper(folder: string) {
  return `[ -n "$AT" ] || exec "$real_git" "$@"
    name() { while [ "$1" = -c ]; do shift 2; done; command=$1; call=$*; }; name "$@"
    n=0; set -C; until { true > "${folder}/$command.$n"; } 2>/dev/null; do n=$((n + 1)); done
    printf '%s\\0' "$command $n \${GIT_INDEX_FILE:+(own index) }$call" >> "${folder}/log"
    if [ "$command.$n" = "$AT" ]; then eval "$FAULT"; fi`;
}

/** The faults to plant in a command that makes the calls in `log` when nothing goes wrong. */
export function choosePoints(log: string): Point[] {
  const calls = log.split("\0").filter(Boolean).map((line) => {
    const [command, nth, ...words] = line.split(" ");
    return { command, nth: Number(nth), call: words.join(" ") };
  });
  const writes = (index: number) => WRITES.test(calls[index]?.call ?? "");
  const points = calls.flatMap((call, index) =>
    (Object.keys(FAULTS) as Point["fault"][]).filter((fault) => writes(index) || !fault.endsWith("after"))
      // Between two writes it makes no odds which read is cut short, so the first stands for them all.
      .map((fault) => ({
        ...call,
        fault,
        isDistinct: writes(index) || writes(index - 1) || index === calls.length - 1,
      }))
  );
  const distinct = points.filter(({ isDistinct, fault }) => isDistinct && fault !== "interrupt before");
  const choice = Deno.env.get("GW_FAULTS") || "sample";
  if (choice === "all") return points;
  if (choice === "distinct") return distinct;
  if (choice !== "sample") {
    const named = points.filter(({ fault, command, nth }) => new RegExp(choice).test(`${fault} ${command}.${nth}`));
    if (!named.length) throw new Error(`GW_FAULTS is not 'all' or 'distinct', and matches no fault: ${choice}`);
    return named;
  }
  const kinds = ["kill after", "fail", "kill before", "interrupt after", "kill after"];
  return Array.from({ length: SAMPLE }, (_, index) => {
    const ofKind = distinct.filter(({ fault }) => fault === kinds[index % kinds.length]);
    return ofKind[Math.floor(ofKind.length * (index + 0.9) / SAMPLE)];
  }).filter((point, index, all) => point && all.indexOf(point) === index);
}
