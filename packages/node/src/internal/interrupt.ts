/**
 * Lets a thread end itself at a point in JavaScript, though its event loop is blocked. Its parent has Node's inspector call a
 * function there, by one of V8's interrupts, which native code never serves. No port is opened.
 */
import type { Debugger, Session } from "node:inspector"
import { isMainThread, threadId as ownId } from "node:worker_threads"
import { callSites } from "./callSites.js"
import type { KillGuard } from "./KillGuard.js"
import { RUNTIME } from "./runtime.js"

const NAME = "effect-pal-interrupt"

/** The inspector numbers the threads that it attaches to from 1, in no known order. */
const ANY_THREAD = Array.from({ length: 256 }, (_, index) => String(index + 1))

const keyOf = (threadId: number): string => `${NAME} ${threadId}`

/** No function of ours may be entered after the exit. It would take the termination that is meant for the code below. */
const requestFor = (threadId: number): string => {
  const expression = `process[Symbol.for("${keyOf(threadId)}")]?.()?.(1) //# sourceURL=${NAME}`
  return JSON.stringify({ id: 1, method: "Runtime.evaluate", params: { expression, silent: true } })
}

const newSession = (): Session => new (process.getBuiltinModule("node:inspector").Session)()

const EMPTY_LOOP =
  /^(?:(?:for\([^;]*;(?:true)?;\)|while\((?:true|1|!0)\))(?:;|\{;*\})|do(?:;|\{;*\})while\((?:true|1|!0)\))/

/** Such a loop calls nothing, and has no step. On Node 22, a breakpoint elsewhere in its function makes it unstoppable. */
const isInEmptyLoop = (session: Session, scriptId: string, site: NodeJS.CallSite): boolean => {
  let lines: Array<string> = []
  session.post("Debugger.getScriptSource", { scriptId }, (_, found) => {
    lines = found?.scriptSource.split("\n") ?? []
  })
  const code = lines
    .slice((site.getLineNumber() ?? 1) - 1)
    .join("\n")
    .slice((site.getColumnNumber() ?? 1) - 1)
  return EMPTY_LOOP.test(code.slice(0, 1000).replace(/\s|\/\/.*|\/\*[\s\S]*?\*\//g, ""))
}

/**
 * After an interrupt, code runs on until V8 next looks for a termination, and might call an addon first. V8 looks at each
 * breakpoint, even one that is not active, so this sets one at every step of the interrupted function. A pause would do
 * too, but at the start of a function that can abort the process.
 */
const fenceInterruptedCode = (): void => {
  const sites = callSites()
  const below = sites.slice(sites.findIndex((site) => site.getScriptNameOrSourceURL() === NAME) + 1)
  const site = below.find((site) => site.getScriptHash() && !site.getFileName()?.startsWith("wasm:"))
  if (site === undefined) return

  const session = newSession()
  const scripts: Array<string> = []
  const hash = site.getScriptHash()
  session.connect()
  session.on("Debugger.scriptParsed", ({ params }) => params.hash === hash && scripts.push(params.scriptId))
  session.post("Debugger.enable", { maxScriptsCacheSize: 0 })
  session.post("Debugger.setBreakpointsActive", { active: false })

  const [lineNumber, columnNumber] = [site.getEnclosingLineNumber(), site.getEnclosingColumnNumber()].map(
    (counted) => (counted ?? 1) - 1
  )
  const steps: Array<Debugger.Location> = []
  for (const scriptId of scripts) {
    if (isInEmptyLoop(session, scriptId, site)) return
    const range = { start: { scriptId, lineNumber, columnNumber }, restrictToFunction: true }
    session.post("Debugger.getPossibleBreakpoints", range, (_, found) => {
      steps.push(...((found as Debugger.GetPossibleBreakpointsReturnType | undefined)?.locations ?? []))
    })
  }
  for (const location of steps) session.post("Debugger.setBreakpoint", { location })
}

/** For the thread. If it `mayEnd`, it does so as if it were terminated, with no `exit` event. */
export const serveInterrupts = (guard: KillGuard, mayEnd: () => boolean): void => {
  const exit: unknown = Reflect.get(process, "reallyExit")
  const answer = () => {
    let isEnding = false
    try {
      if (!mayEnd()) return undefined
      fenceInterruptedCode()
      guard.noteExit()
      isEnding = true
      return exit
    } finally {
      // A further interrupt would take the termination.
      if (!isEnding) guard.owesAnswer = false
    }
  }
  Object.defineProperty(process, Symbol.for(keyOf(ownId)), { value: answer })
}

/** For its parent. False if there is no inspector to be had. */
export const interrupt = (threadId: number): boolean => {
  if (RUNTIME !== "Node") return false
  try {
    const session = newSession()
    const message = requestFor(threadId)
    const send = (sessionId: string) => session.post("NodeWorker.sendMessageToWorker", { sessionId, message })
    // Only the main thread's inspector reaches other threads.
    if (isMainThread) {
      session.connect()
      session.on("NodeWorker.attachedToWorker", ({ params: { sessionId, workerInfo } }) => {
        if (workerInfo.title.startsWith(`[worker ${threadId}]`)) send(sessionId)
      })
    } else session.connectToMainThread()
    session.post("NodeWorker.enable", { waitForDebuggerOnStart: false })
    // Another parent would hear which is which in a microtask, and may be exiting, when none runs.
    if (!isMainThread) ANY_THREAD.forEach(send)
    // What has been sent is served all the same.
    session.disconnect()
    return true
  } catch {
    // Node was built without one, or its permission model forbids it.
    return false
  }
}
