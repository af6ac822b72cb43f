import type { Repository } from "../repository/repository.ts";
import { exists, findProgram } from "../sys/files.ts";
import { listSome } from "../sys/words.ts";
import { AGENTS, programsInHooks } from "./hooks_file.ts";
import { AGENT_NAMES, projectFiles, readInstalled, userFileOf } from "./install.ts";

/** Why an agent's hooks would not run, although they were installed. */
export async function diagnoseHooks(repo: Repository): Promise<{ message: string; hint: string }[]> {
  const findings: { message: string; hint: string }[] = [];
  for (const agent of AGENTS) {
    const install = `gw agent install${agent === "claude" ? "" : ` ${agent}`}`;
    const files = readInstalled(repo.workspace).includes(agent) ? await projectFiles(repo, agent) : [];
    const ofUser = programsInHooks(userFileOf(agent));
    const lacking = ofUser.length ? [] : files.filter((file) => !programsInHooks(file).length);
    if (lacking.length) {
      const message = `${AGENT_NAMES[agent]} takes no checkpoints where gw's hooks are missing: ${listSome(lacking)}.`;
      findings.push({ message, hint: `\`${install}\` writes them.` });
    }
    for (const program of new Set([...ofUser, ...files.flatMap(programsInHooks)])) {
      if (program === "gw" ? findProgram("gw") : exists(program.replace(/^'(.*)'$/s, "$1").replaceAll(`'\\''`, "'"))) {
        continue;
      }
      const message = `${
        AGENT_NAMES[agent]
      }'s hooks run ${program}, which is not to be found, so they take no checkpoints.`;
      findings.push({ message, hint: `\`${install}${ofUser.includes(program) ? " --user" : ""}\` mends them.` });
    }
  }
  return findings;
}
