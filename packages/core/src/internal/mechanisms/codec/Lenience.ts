/** What becomes of a part that cannot cross. An error should arrive even if it holds a socket or a callback. */
export const Lenience = {
  /** It is refused. */
  None: 0,
  /** A description goes in its place, unless it is of a type that the caller would go on to use. */
  Failure: 1,
  /** A description goes in its place. This is for what people read: defects, causes, logs and spans. */
  Diagnostic: 2
} as const
