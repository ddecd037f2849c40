/** Every frame of the stack on which `makeError` makes its error, innermost first, whatever the program has set on `Error`. */
export const callSites = (makeError: () => Error = () => new Error()): ReadonlyArray<NodeJS.CallSite> => {
  const { prepareStackTrace, stackTraceLimit } = Error
  // Under `--frozen-intrinsics` these do nothing, and there are no frames.
  Reflect.set(Error, "stackTraceLimit", Number.POSITIVE_INFINITY)
  Reflect.set(Error, "prepareStackTrace", (_: Error, sites: unknown) => sites)
  try {
    const sites: unknown = makeError().stack
    return Array.isArray(sites) ? sites : []
  } finally {
    Reflect.set(Error, "stackTraceLimit", stackTraceLimit)
    Reflect.set(Error, "prepareStackTrace", prepareStackTrace)
  }
}
