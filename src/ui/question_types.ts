export interface Choice<T> {
  value: T;
  label: string;
  hint?: string;
}

/** Says what is wrong with an answer, if anything. */
export type Fault = (answer: string) => string | undefined;
