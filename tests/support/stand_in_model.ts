// The model behind `runAgent`. It reads a job from stdin, starts the client, and answers it until it exits.

/**
 * A shell command, or a call of one of the client's tools. A tool that takes plain text, such as Codex's `apply_patch`,
 * gets `input.text`. With `steps`, the call starts a subagent, which is known by its `input.prompt` or `input.message`.
 */
export type Step = string | { tool: string; input: Record<string, unknown>; namespace?: string; steps?: Step[] };

export interface Job {
  command: string[];
  cwd: string;
  port: number;
  prompt: string;
  steps: Step[];
  /** The file that gets the body of each request. */
  log: string;
}

interface Body {
  model: string;
  tools?: unknown[];
  messages?: Item[];
  input?: Item[];
}
type Item = { role?: string; tools?: unknown[] };
type Call = { id: string; step: Step };
type Event = { type: string; [key: string]: unknown };

const TIME_LIMIT = 120_000;
const LAST_WORDS = "Done.";

const job: Job = await new Response(Deno.stdin.readable).json();

/** The script of a conversation, and those of the subagents that it starts. */
function scriptsOf(prompt: string, steps: Step[]): { prompt: string; steps: Step[] }[] {
  const inner = steps.flatMap((step) =>
    typeof step !== "string" && step.steps ? scriptsOf(String(step.input.prompt ?? step.input.message), step.steps) : []
  );
  return [{ prompt, steps }, ...inner];
}
const scripts = scriptsOf(job.prompt, job.steps);

/** The first step that the conversation does not have yet. A request without tools is not the conversation's. */
function nextCall({ tools = [], messages, input }: Body): Call | undefined {
  const history = messages ?? input ?? [];
  const opening = JSON.stringify(history.filter(({ role }) => role === "user"));
  const number = scripts.findLastIndex(({ prompt }) => opening.includes(JSON.stringify(prompt).slice(1, -1)));
  // For its newer models, Codex lists the tools in the history.
  const hasTools = tools.length > 0 || history.some((item) => item.tools);
  if (!hasTools || number < 0) return;
  const text = JSON.stringify(history);
  return scripts[number]!.steps.map((step, index) => ({ id: `call_${number}_${index}`, step }))
    .find(({ id }) => !text.includes(`"${id}"`));
}

/** An answer of Anthropic's Messages API. */
function toClaude({ model }: Body, call?: Call): Event[] {
  const usage = { input_tokens: 1, output_tokens: 1 };
  const step = typeof call?.step === "string" ? { tool: "Bash", input: { command: call.step } } : call?.step;
  const [block, delta] = step
    ? [
      { type: "tool_use", id: call!.id, name: step.tool, input: {} },
      { type: "input_json_delta", partial_json: JSON.stringify(step.input) },
    ]
    : [{ type: "text", text: "" }, { type: "text_delta", text: LAST_WORDS }];
  return [
    { type: "message_start", message: { id: crypto.randomUUID(), role: "assistant", model, content: [], usage } },
    { type: "content_block_start", index: 0, content_block: block },
    { type: "content_block_delta", index: 0, delta },
    { type: "content_block_stop", index: 0 },
    { type: "message_delta", delta: { stop_reason: step ? "tool_use" : "end_turn" }, usage },
    { type: "message_stop" },
  ];
}

function codexItem({ id, step }: Call): object {
  if (typeof step === "string") {
    // Without a long wait, Codex would leave a slow command running and go on to the next step.
    return codexItem({ id, step: { tool: "exec_command", input: { cmd: step, yield_time_ms: 30_000 } } });
  }
  const call = { call_id: id, name: step.tool, namespace: step.namespace };
  return "text" in step.input
    ? { type: "custom_tool_call", ...call, input: step.input.text }
    : { type: "function_call", ...call, arguments: JSON.stringify(step.input) };
}

/** An answer of OpenAI's Responses API. */
function toCodex(_: Body, call?: Call): Event[] {
  const response = { id: crypto.randomUUID() };
  const item = call
    ? codexItem(call)
    : { type: "message", role: "assistant", content: [{ type: "output_text", text: LAST_WORDS }] };
  return [
    { type: "response.created", response },
    { type: "response.output_item.done", item },
    { type: "response.completed", response },
  ];
}

Deno.serve({ hostname: "127.0.0.1", port: job.port, onListen() {} }, async (request) => {
  const text = await request.text();
  if (text) Deno.writeTextFileSync(job.log, `${text}\n`, { append: true });
  const answer = { "/v1/messages": toClaude, "/v1/responses": toCodex }[new URL(request.url).pathname];
  if (!answer || request.method !== "POST") return Response.json({}, { status: 404 });
  const body: Body = JSON.parse(text);
  const events = answer(body, nextCall(body)).map((event) =>
    `event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`
  );
  return new Response(events.join(""), { headers: { "content-type": "text/event-stream" } });
});

const [program, ...args] = job.command;
const signal = AbortSignal.timeout(TIME_LIMIT);
Deno.exit((await new Deno.Command(program!, { args, cwd: job.cwd, stdin: "null", signal }).spawn().status).code);
