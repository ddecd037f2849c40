/**
 * The async context, which is what `AsyncLocalStorage` reads. A callback runs in the context of whoever calls it, and
 * our queues and pollers serve many callers, so:
 *
 * 1. Whatever is done later for a caller, such as resuming its fiber or logging for it, runs in that caller's context.
 * 2. Whatever serves many callers starts in no caller's context, so that it neither shows nor keeps a store.
 *
 * The waits of the services apply the first rule to fibers.
 */

/** The part of Node's `AsyncResource` that is used. */
export interface AsyncContext {
  runInAsyncScope<Args extends Array<unknown>, A>(run: (...args: Args) => A, self?: undefined, ...args: Args): A
}

type AsyncContextClass = new (type: string) => AsyncContext

let Captured: AsyncContextClass | undefined
let neutral: AsyncContext = { runInAsyncScope: (run, _self, ...args) => run(...args) }

/**
 * A layer family calls this as it loads. That is before any request, whereas a layer may be built inside the first, and
 * Node has no other way to name an empty context.
 */
export const connectAsyncContext = (backend: AsyncContextClass): void => {
  if (Captured !== undefined) return
  Captured = backend
  neutral = captureContext()
}

/** The current context, which can be entered any number of times. */
export const captureContext = (): AsyncContext => (Captured === undefined ? neutral : new Captured("effect-pal"))

/** The context of no caller. */
export const neutralContext = (): AsyncContext => neutral
