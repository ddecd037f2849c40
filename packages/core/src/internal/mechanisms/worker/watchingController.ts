/**
 * Asking the signal looks for a cancellation, and merely getting it does not. So it cannot be aborted between a check
 * and the `addEventListener` that follows, which would then never fire.
 */
export const watchingController = (job: { readonly cancelled: boolean }): AbortController => {
  const controller = new AbortController()
  const { signal } = controller
  const throwIfAborted = () => {
    if (job.cancelled) throw signal.reason
  }
  Object.defineProperties(signal, {
    aborted: { get: () => job.cancelled, configurable: true },
    throwIfAborted: { value: throwIfAborted }
  })
  return {
    signal,
    abort() {
      // Deno asks this property, and would take the signal for one that has fired.
      Reflect.deleteProperty(signal, "aborted")
      controller.abort()
    }
  }
}
