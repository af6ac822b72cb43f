import * as v from "valibot";

/** A query under construction. Values go in as variables, so that no name is ever read as part of the query. */
export class Query {
  #declarations = new Map<string, string>();
  #variables: Record<string, unknown> = {};

  /** The variable that stands for `value`. */
  variable(type: string, value: unknown): string {
    const key = JSON.stringify([type, value]);
    const name = this.#declarations.get(key)?.split(":")[0] ?? `v${this.#declarations.size}`;
    this.#declarations.set(key, `${name}: ${type}`);
    this.#variables[name] = value ?? null;
    return `$${name}`;
  }

  /** The body to post. */
  finish(selections: string[], fragment = ""): string {
    const declared = [...this.#declarations.values()].map((one) => `$${one}`).join(", ");
    const query = `query(${declared}) { ${selections.join(" ")} } ${fragment}`;
    return JSON.stringify({ query, variables: this.#variables });
  }
}

/** The arguments that make gh or glab post their standard input. */
export const POST_QUERY = [
  "api",
  "graphql",
  "--method",
  "POST",
  "-H",
  "Content-Type: application/json",
  "--input",
  "-",
];

export const PAGE = "pageInfo { hasNextPage endCursor } nodes { ...status }";

/** A GraphQL connection, without the entries that the user may not see. */
export function nodesOf<T>(node: v.GenericSchema<unknown, T>) {
  return v.pipe(
    v.nullish(
      v.object({
        nodes: v.nullish(v.array(v.nullable(node)), []),
        pageInfo: v.nullish(v.object({ hasNextPage: v.boolean(), endCursor: v.nullish(v.string()) })),
      }),
      {},
    ),
    v.transform(({ nodes, pageInfo }) => ({
      nodes: nodes.filter((one) => one !== null),
      next: pageInfo?.hasNextPage && pageInfo.endCursor || undefined,
    })),
  );
}

/** An answer to a query whose parts have aliases. */
export function aliased<T>(part: v.GenericSchema<unknown, T>) {
  return v.object({ data: v.record(v.string(), v.nullable(part)) });
}
