import type { TagsPushed } from "../../../umbrella/push_tags.ts";
import { failures, successes } from "../../../umbrella/results.ts";
import type { Tags } from "../../../umbrella/tag.ts";
import { GwError } from "../../../sys/errors.ts";
import { nearMisses } from "../../../sys/near_misses.ts";
import { cmd } from "../../../sys/words.ts";
import { note } from "../../../ui/messages.ts";
import { confirm } from "../../../ui/questions.ts";
import { canAsk } from "../../../ui/terminal.ts";
import { declare, type Parent } from "../../declare.ts";
import { ALL, DRY_RUN, JOBS, NO_UMBRELLA, openUmbrella, REPOS, reposOptions, UMBRELLA } from "../../flags/repos.ts";
import { processed, repositories, respondForRepos, resultLines } from "../../output/repos.ts";
import { UNDO_LAST } from "../../output/undo_note.ts";
import { declined } from "../../prompts/consent.ts";

export function declareTag(repos: Parent): void {
  declare(repos, "tag", {
    summary: "List tags, or create one in each repository",
    description: "With no tag, list the tags. With one, create it at each repository's HEAD. A tag that exists is " +
      "reported and never moved.",
    examples: [
      ["gw repos tag --all", "list every repository's tags"],
      ['gw repos tag v1.0.0 --all -m "First release" --push', "tag a release and publish it"],
    ],
    completes: ["sub-repositories"],
  })
    .argument("[tag]", "the tag to create; a repository's path here is a repository")
    .argument(...REPOS)
    .option("--create <tag>", "the tag to create, whatever its name")
    .option("-m, --message <message>", "make an annotated tag")
    .option("-s, --sign", "make a signed tag")
    .option("--push", "push the tag, or with no tag all tags")
    .option(...ALL)
    .option(...UMBRELLA)
    .option(...NO_UMBRELLA)
    .option(...JOBS)
    .option(...DRY_RUN)
    .action(async (first, rest, options, command) => {
      const { namesRepo } = await import("../../../umbrella/choose.ts");
      const { createTags, listTags } = await import("../../../umbrella/tag.ts");
      const { pushTags, requireOneRelease } = await import("../../../umbrella/push_tags.ts");
      const [opened, umbrella] = await openUmbrella(command, options.dryRun ?? false);
      const isTag = first !== undefined && options.create === undefined && !namesRepo(umbrella, first);
      const tag = isTag ? await refuseSubcommand(first, options.dryRun) : options.create ?? null;
      const names = isTag || first === undefined ? rest : [first, ...rest];
      const { message, sign, all } = options;
      if (tag === null && (message !== undefined || sign)) {
        throw new GwError("usage", "`--message` and `--sign` need a tag.", "Name it: `gw repos tag <tag>`.");
      }
      const settings = { ...reposOptions(options), names, all, withUmbrella: options.umbrella !== false };
      const { dryRun } = settings;
      if (options.push) await requireOneRelease(umbrella, tag, settings);
      const results = await (tag === null
        ? listTags(umbrella, settings)
        : createTags(opened, umbrella, { name: tag, message, sign }, settings));
      const pushes = options.push ? await pushTags(opened, umbrella, results, settings) : [];
      const failed = [...failures(results), ...failures(pushes)];
      const lines = [
        `${tag === null ? "Listing tags" : `Creating tag '${tag}'`} in ${repositories(results.length)}...`,
        ...resultLines(results, (repo) =>
          describe(repo, dryRun)),
        ...(options.push ? ["Pushing tags to remotes..."] : []),
        ...resultLines(pushes, (repo) => describePush(repo, dryRun)),
        ...processed(results.length, failed, dryRun),
      ];
      const created = successes(results).filter(({ action }) => action === "create").length;
      const back = options.push
        ? `${cmd`git push origin --delete ${`refs/tags/${tag}`}`} in each, then \`gw undo --last\`, takes that back.`
        : UNDO_LAST;
      try {
        respondForRepos(
          { dryRun, tag, repos: results, pushes },
          results.length ? lines : ["No repositories to tag"],
          failed,
        );
      } finally {
        if (created && !dryRun) note(`Created the tag '${tag}' in ${repositories(created)}. ${back}`);
      }
    });
}

/** Git Wok has subcommands of these names, and a habit should not leave a tag in every repository. */
async function refuseSubcommand(word: string, dryRun: boolean | undefined): Promise<string> {
  const subcommands = new Map([["list", ""], ["create", " <tag>"], ["push", " --push"]]);
  const [near] = word === "ls" ? ["list"] : nearMisses(word, subcommands.keys());
  const instead = subcommands.get(word);
  if (instead === undefined && near && !dryRun && canAsk()) {
    const question = `'${word}' looks like '${near}', which is \`gw repos tag${
      subcommands.get(near)
    }\`. Create a tag '${word}'?`;
    if (!await confirm(question, false)) throw declined();
  }
  if (instead === undefined) return word;
  const hint = `Run \`gw repos tag${instead}\`, or \`gw repos tag --create ${word}\` for a tag of that name.`;
  throw new GwError("usage", `'${word}' is not a subcommand of \`gw repos tag\`.`, hint);
}

function describe({ action, tags }: Tags, dryRun: boolean): string {
  return {
    list: tags.join(", ") || "no tags found",
    create: `${dryRun ? "would create" : "created"} tag '${tags[0]}'`,
    exists: `tag '${tags[0]}' already exists`,
    "not-checked-out": "not checked out",
  }[action];
}

function describePush({ action }: TagsPushed, dryRun: boolean): string {
  return {
    push: dryRun ? "would push tags" : "pushed tags",
    "up-to-date": "no tags to push",
    "no-remote": "no remote configured, skipping",
  }[action];
}
