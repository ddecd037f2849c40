/** Follows the timers, requests, sockets and promises that a test makes outside the simulation. */
import * as asyncHooks from "node:async_hooks"
import { clearImmediate, clearTimeout, setImmediate, setTimeout } from "node:timers"
import { MAX_TIMER_MILLIS } from "@effect-pal/core/backend/thread"

/** The parts of Node's resources that tell whether they are done. */
interface Resource {
  hasRef?(): boolean
  readonly _destroyed?: boolean
  readonly _idleTimeout?: number
  readonly _repeat?: number | null
  /** A crypto job that calls back. */
  readonly ondone?: unknown
  /** What a zlib stream is working on. */
  readonly buffer?: unknown
}

interface Work {
  readonly type: string
  readonly resource: Resource
  /** The test began it, and it should end by itself. */
  readonly isAwaited: boolean
}

/** Those of Bun and Deno are stand-ins. */
const HAS_HOOKS = process.versions.bun === undefined && process.versions.deno === undefined
const NODE_TYPES = (asyncHooks as { asyncWrapProviders?: object }).asyncWrapProviders ?? {}
/** They end with their first callback, as does the work of an addon. */
const REQUESTS = /REQ(WRAP|CALLBACK|PROMISE|UEST)?$|^(\w+CONNECT|QUERY|SHUTDOWN|WRITE|UDPSEND)WRAP$/
/** Of the handles, those that an answer is expected from. A server or a watcher may be silent for good. */
const ANSWERING = /^(Timeout|Immediate|TCPWRAP|PIPEWRAP|PROCESSWRAP|WORKER|ZLIB)$/
/** What a test runner keeps open for itself. */
const RUNNERS = new Set(["Timeout", "Immediate", "PipeWrap", "TTYWrap", "MessagePort"])
const MIN_PRUNE_AT = 256

const isRequest = (type: string, resource: Resource): boolean =>
  resource.hasRef === undefined && (type in NODE_TYPES ? REQUESTS.test(type) : true)

const isLive = ({ resource, type }: Work): boolean => {
  if (type === "ZLIB") return resource.buffer != null
  if (type.endsWith("REQUEST") && type in NODE_TYPES) return resource.ondone !== undefined
  // Effect 3's `never` holds the process with the longest interval there is.
  if (type === "Timeout" && (resource._destroyed === true || resource._repeat === MAX_TIMER_MILLIS)) return false
  return resource.hasRef === undefined || resource.hasRef() === true
}

let isOwnTimer = false

/** A real timer that no simulation takes for a test's. Returns the way to cancel it. */
export const ownTimer = (millis: number, callback: () => void, keepsAlive = true): (() => void) => {
  isOwnTimer = true
  const timer = setTimeout(callback, millis > 0 ? Math.min(millis, MAX_TIMER_MILLIS) : 0)
  isOwnTimer = false
  if (!keepsAlive) timer.unref()
  return () => clearTimeout(timer)
}

/** Likewise, for the next turn of the event loop. */
export const ownImmediate = (callback: () => void): (() => void) => {
  isOwnTimer = true
  const immediate = setImmediate(callback)
  isOwnTimer = false
  return () => clearImmediate(immediate)
}

export class RealWork {
  /** What the test made, or what came of that. */
  private readonly own = new WeakSet<object>()
  /** All that the process has begun since this started, by async id. */
  private readonly works = new Map<number, Work>()
  private readonly promises = new Set<number>()
  private pruneAt = MIN_PRUNE_AT

  private readonly hook = asyncHooks.createHook({
    init: (id, type, triggerId, resource) => this.begin(id, type, triggerId, resource),
    after: (id) => {
      const work = this.works.get(id)
      if (work !== undefined && isRequest(work.type, work.resource)) this.works.delete(id)
    },
    promiseResolve: (id) => void this.promises.delete(id)
  })

  /** `isInTest` says whether the running code is the test's. */
  constructor(private readonly isInTest: () => boolean) {
    // Node opens these on first use, and they would pass for sockets of the test.
    void [process.stdout, process.stderr]
    if (HAS_HOOKS) this.hook.enable()
  }

  /** The test only lets the event loop turn, as a fiber does that has yielded many times in a row. */
  get isYielding(): boolean {
    return this.some(
      ({ isAwaited, resource, type }) =>
        isAwaited && (type === "Immediate" || (resource._idleTimeout === 1 && resource._repeat === null))
    )
  }

  /** The test has begun something that will end by itself, so simulated time must not run ahead of it. */
  get isUnderWay(): boolean {
    return this.some(({ isAwaited, resource }) => isAwaited && resource._repeat == null)
  }

  /** Something in the process, whoever began it, may yet call back. */
  get mayCallBack(): boolean {
    return this.some(() => true) || this.hasOpenHandle
  }

  /** The process has a socket, a request or the like, which may be older than the layer. */
  get hasOpenHandle(): boolean {
    return process.getActiveResourcesInfo().some((type) => !RUNNERS.has(type))
  }

  /** The async id of the latest Promise that the test waits for. Its source may be older than the layer. */
  get lastPromise(): number | undefined {
    return [...this.promises].at(-1)
  }

  close(): void {
    this.hook.disable()
    this.works.clear()
    this.promises.clear()
  }

  private begin(id: number, type: string, triggerId: number, resource: Resource): void {
    if (isOwnTimer) return
    const isDirect = this.isInTest()
    const isOwn = isDirect || this.own.has(asyncHooks.executionAsyncResource())
    if (isOwn) this.own.add(resource)

    if (type === "PROMISE") {
      // Only the promise that `then` makes has another promise as its trigger.
      if (isDirect && triggerId !== asyncHooks.executionAsyncId()) this.promises.add(id)
      return
    }
    if (type === "TickObject" || resource instanceof asyncHooks.AsyncResource) return

    const endsByItself = ANSWERING.test(type) || isRequest(type, resource)
    if (!endsByItself && resource.hasRef === undefined) return
    this.works.set(id, { type, resource, isAwaited: isOwn && endsByItself })
  }

  /** A resource is not ready to be asked while it is being made, so this is never called from a hook. */
  private some(isWanted: (work: Work) => boolean): boolean {
    const prunes = this.works.size >= this.pruneAt
    let isFound = false
    for (const [id, work] of this.works) {
      if (isLive(work)) isFound ||= isWanted(work)
      // Within the limit it is kept, since a timer can be refreshed and a socket referenced again.
      else if (prunes) this.works.delete(id)
    }
    if (prunes) this.pruneAt = this.works.size * 2 + MIN_PRUNE_AT
    return isFound
  }
}
