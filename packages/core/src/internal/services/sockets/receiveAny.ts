/** Receiving from whichever of several sockets is ready. Only the caller's own fiber takes bytes, so none can be dropped. */
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { settleRaces } from "#twin/races.js"
import { interruptSoon } from "#twin/suspension.js"
import type { Handle } from "../../../ConstBuffer.js"
import { NetworkError, TimedOut } from "../../../PalError.js"
import { invalid } from "../../mechanisms/base/check.js"
import { MAX_CONNECTIONS } from "../../mechanisms/base/limits.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import { checkDuration, failWith, suspend } from "../base/attempt.js"
import { Notify } from "../base/Notify.js"
import { withHolder } from "../base/scopes.js"
import { sleep } from "../base/sleep.js"
import { watchWait } from "../base/watchWait.js"
import { Selectable } from "./Selectable.js"

const OPERATION = "AsyncSocket.receiveAny"

type Received = readonly [index: number, handle: Handle]

let turnsGiven = 0

/** Gives a copy, since the caller may change its array during the wait. */
const checkSockets = (sockets: unknown): ReadonlyArray<Selectable> => {
  if (!Array.isArray(sockets) || sockets.length === 0 || sockets.length > MAX_CONNECTIONS)
    throw invalid(OPERATION, "sockets", `an array of 1 to ${MAX_CONNECTIONS} sockets`, sockets)

  return Array.from(sockets, (socket, index) => {
    if (socket instanceof Selectable) return socket
    throw invalid(OPERATION, `sockets[${index}]`, "a socket that an effect-pal layer made", socket)
  })
}

/** The readable socket whose last turn is longest ago, or -1. */
const choose = (sockets: ReadonlyArray<Selectable>): number => {
  let chosen = -1
  for (let index = 0; index < sockets.length; index++) {
    const socket = sockets[index]
    if (socket.isReadable() && (chosen < 0 || socket.lastTurn < sockets[chosen].lastTurn)) chosen = index
  }
  return chosen
}

/** A socket gives the same `NetworkError` to every caller, so that one is copied. */
const withIndex = (error: Error, index: number): Error =>
  Object.assign(error instanceof NetworkError ? new NetworkError({ ...error, cause: error.cause }) : error, { index })

export const receiveFromAny = (input: unknown, timeout: unknown): Effect.Effect<Received, unknown, Scope.Scope> => {
  const origin = watchedOrigin()

  return withHolder((holder, fiber) =>
    suspend<Received, unknown, never>(() => {
      const sockets = checkSockets(input)
      const timeoutMillis = checkDuration(OPERATION, "timeout", timeout ?? Number.POSITIVE_INFINITY)
      const alarm = new Notify()
      let isLate = timeoutMillis === 0

      const take = (index: number): Effect.Effect<Received, unknown> => {
        sockets[index].lastTurn = ++turnsGiven
        try {
          return Effect.succeed([index, sockets[index].take(holder, origin)])
        } catch (thrown) {
          return failWith(withIndex(thrown as Error, index))
        }
      }

      // It looks again after each wake, since another fiber may have taken the bytes.
      const next = (): Effect.Effect<Received, unknown> => {
        const index = choose(sockets)
        if (index >= 0) {
          const turn = settleRaces(fiber, sockets[index].driver)
          return turn === undefined ? take(index) : Effect.flatMap(turn, next)
        }
        if (isLate) return Effect.fail(new TimedOut({ resource: "bytes from a socket", timeoutMillis }))

        const notifies = [alarm, ...sockets.map(({ notify }) => notify)]
        const isOver = () => isLate || choose(sockets) >= 0
        const what = () => `bytes from any of ${sockets.length} sockets`
        return Effect.flatMap(watchWait(sockets[0].watcher, what, origin, Notify.untilAny(notifies, isOver)), next)
      }
      if (isLate || !Number.isFinite(timeoutMillis)) return next()
      const ready = choose(sockets)
      if (ready >= 0 && settleRaces(fiber, sockets[ready].driver) === undefined) return take(ready)

      const ring = Effect.map(sleep(timeoutMillis), () => {
        isLate = true
        alarm.notifyAll()
      })
      return Effect.acquireUseRelease(Effect.fork(Effect.interruptible(ring)), next, (timer) =>
        Effect.sync(() => interruptSoon(timer))
      )
    })
  )
}
