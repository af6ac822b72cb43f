/** The command line, if gw runs as a program. */
export const invokedAs: { args?: readonly string[] } = {};
