/** The SharedLibrary service: no call reaches a library through a load that was closed. */
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import type { ExecutionEngine } from "../../../ExecutionEngine.js"
import { Closed, LibraryError, Unsupported } from "../../../PalError.js"
import { type Library, SharedLibrary, type Signature } from "../../../SharedLibrary.js"
import type { LoadedLibrary } from "../../backends/LibraryBackend.js"
import type { Platform } from "../../backends/Platform.js"
import { checkInteger, invalid, messageOf } from "../../mechanisms/base/check.js"
import { MAX_WAITING_CALLS } from "../../mechanisms/base/limits.js"
import { Throttle } from "../../mechanisms/base/Throttle.js"
import { checkPath } from "../../mechanisms/folders/basics.js"
import { Handle } from "../../mechanisms/memory/Handle.js"
import { attempt, fromPromise } from "../base/attempt.js"
import { inChildScope } from "../base/scopes.js"
import { type Engine, serviceOn } from "../engine/service.js"
import { LentArrays } from "./LentArrays.js"
import { CHECKS, checkSignature, checkType, normalize } from "./types.js"

/** koffi takes 256 at once on a thread. */
const asyncCalls = new Throttle(128, MAX_WAITING_CALLS, "C calls waiting for a thread")

const explain = (path: string, symbol: string | undefined, cause: unknown): Error =>
  cause instanceof Unsupported ? cause : new LibraryError({ path, symbol, detail: messageOf(cause), cause })

class OpenLibrary {
  private readonly running = new Set<Promise<unknown>>()
  private isClosed = false

  constructor(
    private readonly path: string,
    private readonly loaded: LoadedLibrary
  ) {}

  function(name: string, wanted: Signature): object {
    const signature = checkSignature("Library.function", wanted)
    const { parameters, result } = signature
    const found = this.find(name, () => this.loaded.function(name, signature))
    const check = (inputs: ReadonlyArray<unknown>) => {
      this.checkOpen()
      checkInteger(name, "the number of arguments", inputs.length, parameters.length, parameters.length)
      return parameters.map((type, index) => CHECKS[type](name, `argument ${index + 1}`, inputs[index]))
    }

    const callAsync = async (inputs: ReadonlyArray<unknown>) => {
      const arrays = new LentArrays(name, parameters, check(inputs))
      const start = async () => {
        const value = await found.callAsync(arrays.lend())
        arrays.takeBack()
        const { addressOf } = this.loaded
        return result === "pointer" && addressOf !== undefined ? arrays.redirect(value, addressOf) : value
      }

      const held = inputs.filter((input) => input instanceof Handle).map((handle) => handle.block.retain())
      const running = asyncCalls.run(() => this.loaded.inTurn?.(start) ?? start())
      this.running.add(running)
      try {
        return normalize(result, await running)
      } finally {
        this.running.delete(running)
        arrays.end()
        for (const block of held) block.release()
      }
    }

    return {
      call: (...inputs: Array<unknown>) => attempt(() => normalize(result, found.call(check(inputs)))),
      callAsync: (...inputs: Array<unknown>) => Effect.uninterruptible(fromPromise(() => callAsync(inputs)))
    }
  }

  variable(name: string, wanted: unknown): object {
    const type = checkType("Library.variable", wanted)
    const found = this.find(name, () => this.loaded.variable(name, type))
    return {
      get: attempt(() => {
        this.checkOpen()
        return normalize(type, found.get())
      }),
      set: (value: unknown) =>
        attempt(() => {
          this.checkOpen()
          if (type === "string") throw invalid(name, "the type", "one whose value C need not keep", type)
          found.set(CHECKS[type](name, "value", value))
        })
    }
  }

  async close(): Promise<void> {
    this.isClosed = true
    await Promise.allSettled(this.running)
  }

  private find<A>(name: string, lookUp: () => A): A {
    this.checkOpen()
    checkPath("Library", "name", name)
    try {
      return lookUp()
    } catch (cause) {
      throw explain(this.path, name, cause)
    }
  }

  private checkOpen(): void {
    if (this.isClosed) throw new Closed({ resource: "Library", detail: `was closed: ${this.path}` })
  }
}

export const makeSharedLibrary = (engine: Engine, { libraries }: Platform): SharedLibrary => ({
  load: (path) =>
    inChildScope((detach, watch) => {
      const load = fromPromise<OpenLibrary, never>(async () => {
        checkPath("SharedLibrary.load", "path", path)
        if (libraries === undefined)
          throw new Unsupported({ feature: "sharedLibraries", detail: "it needs the native layer" })
        return new OpenLibrary(
          path,
          await libraries.load(path).catch((cause) => Promise.reject(explain(path, undefined, cause)))
        )
      })
      return Effect.map(
        Effect.acquireRelease(load, (library) => Effect.promise(() => library.close())),
        (library): Library => {
          watch(engine.heap, `the library ${path}`)
          return {
            function: (name, signature) => attempt(() => library.function(name, signature) as never),
            variable: (name, type) => attempt(() => library.variable(name, type) as never),
            close: Effect.uninterruptible(detach)
          }
        }
      )
    })
})

export const sharedLibraryLayer = <E>(
  family: string,
  platform: Effect.Effect<Platform, E, Scope.Scope | ExecutionEngine>
): Layer.Layer<SharedLibrary, E | Closed, ExecutionEngine> =>
  Layer.scoped(SharedLibrary, serviceOn(family, platform, makeSharedLibrary))
