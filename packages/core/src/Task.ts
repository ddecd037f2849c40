/**
 * Functions that run on other threads. Importing this module loads no Effect.
 *
 * ```ts
 * export const square = Task.make(import.meta.url, "square", (n: number) => n * n)
 * ```
 */
import type { FileSystem } from "@effect/platform/FileSystem"
import type { Path } from "@effect/platform/Path"
import type * as Effect from "effect/Effect"
import type * as Layer from "effect/Layer"
import type * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"
import type * as Stream from "effect/Stream"
import type { AsyncFile } from "./AsyncFile.js"
import type { AsyncSocket } from "./AsyncSocket.js"
import type { Bytes, ConstBuffer, Handle } from "./ConstBuffer.js"
import type { Event } from "./Event.js"
import type { Definition } from "./internal/backends/Definition.js"
import { checkChoice, checkHas, checkInteger, checkIsolation, invalid } from "./internal/mechanisms/base/check.js"
import { MAX_TASK_CONCURRENCY } from "./internal/mechanisms/base/limits.js"
import { announce, isChildProcess, noteMainGuard, TASK_KEY } from "./internal/mechanisms/base/taskRegistry.js"
import { CARRIED, listClasses, prototypeOf } from "./internal/mechanisms/codec/classes.js"
import { isPort, mark } from "./internal/mechanisms/codec/moves.js"
import type { Needs, StreamTask, Task } from "./internal/services/tasks/types.js"
import type { SharedLibrary } from "./SharedLibrary.js"
import type { ThreadApi } from "./ThreadApi.js"

export type { Needs, StreamTask, Task }

/** The second argument of a handler. It is valid until the task ends. */
export interface Context {
  /** True once the caller has been interrupted. Cheap enough to poll in a loop. */
  readonly cancelled: boolean
  /** Aborted once the caller has been interrupted. Synchronous code sees that only by asking it, or `cancelled`. */
  readonly signal: AbortSignal
  /** Blocks the thread for at least this long, or until the task is cancelled. */
  sleep(millis: number): void
  /** Copies bytes into a buffer that lives until the task ends, or longer if the task returns it. */
  createBuffer(bytes: Bytes): Handle
  /**
   * Makes such a buffer of zeros, and lets `fill` write it before it returns. The array is ordinary memory that no other
   * buffer will use, and is copied once if the buffer crosses threads.
   */
  createBuffer(size: number, fill: (bytes: Uint8Array) => void): Handle
  /** `Event.waitAny`, blocking the thread. Like each blocking wait, it throws an `AbortError` if the task is cancelled. */
  waitAny(events: ReadonlyArray<Event>, timeoutMillis?: number): number
  /** `Event.waitAll`, blocking the thread. */
  waitAll(events: ReadonlyArray<Event>, timeoutMillis?: number): void
}

/** What an Effect or Stream in a task may require without a layer of its own. The Scope ends with the task. */
export type Services =
  ConstBuffer | AsyncFile | AsyncSocket | SharedLibrary | ThreadApi | FileSystem | Path | Scope.Scope

/** A class, whether or not its constructor is public. */
export interface Class<A extends object = object> {
  readonly prototype: A
}

/** A class and the way in which its instances cross, from `Task.carry`. */
export interface Carried {
  readonly [CARRIED]: unknown
}

/** A Schema that needs no service. Its encoded form is what crosses threads. */
// biome-ignore lint/suspicious/noExplicitAny: Schema is invariant in its encoded type
type Codec<A> = Schema.Schema<A, any>

/** Options of `make`. */
export interface Options<I, A, E, ROut, LE> {
  /**
   * The classes whose instances arrive as instances, at any depth in the input, the result and the error. One that is
   * named alone crosses as its own fields, and its constructor is not run. One with private state needs `Task.carry`.
   * Name each subclass too. An instance of any other class is refused if it has a method or a getter.
   */
  readonly classes?: ReadonlyArray<Class | Carried> | undefined
  /** Schemas validate a value on both sides and restore its class. They must be synchronous. */
  readonly input?: Codec<I>
  /** For a Stream, this is the Schema of each element. */
  readonly result?: Codec<A>
  readonly error?: Codec<E>
  /** Built once on each thread, before the first task that names it, and closed when the thread ends. */
  readonly layer?: Layer.Layer<ROut, LE, Exclude<Services, Scope.Scope>>
  /**
   * How many calls one thread may have under way, for a task that mostly waits. By default 1. Above that, the task
   * shares its thread with other such tasks.
   */
  readonly concurrency?: number | undefined
  /**
   * Whether an interrupted caller waits until the task has stopped, which is the default, or goes on at once. An
   * abandoned task is cancelled all the same, and keeps its buffers and its place in the pool until it stops.
   */
  readonly onCancel?: "wait" | "abandon" | undefined
  /**
   * Where a pool runs it. By default where the engine's own `isolation` says, which is on a thread. A child process
   * keeps a segfault, a heap overflow or an endless native call from ending the program. It costs more to start and to
   * call, buffers are copied to it, and locks cannot reach it.
   *
   * ```ts
   * export const render = Task.make(import.meta.url, "render", renderPdf, { isolation: "process" })
   * ```
   */
  readonly isolation?: "thread" | "process" | undefined
}

type Parts<R> = 0 extends 1 & R
  ? [R, never, never, false]
  : R extends Effect.Effect<infer A, infer E, infer X>
    ? [A, E, X, false]
    : R extends Stream.Stream<infer A, infer E, infer X>
      ? [A, E, X, true]
      : [R, never, never, false]
type Part<R, N extends number> = Parts<Awaited<R>>[N]
/** Data that is an Effect too, such as an Exit. */
type Runnable = Effect.Effect<unknown, unknown, unknown> & { readonly _tag: unknown }
/** A handler's own input is not run unless a Schema made it, so if it may hand that back, that may be the result. */
type HandedBack<R, I> = R extends Runnable ? (unknown extends I ? never : Extract<R, Extract<I, Runnable>>) : never
type Missing<R> = Exclude<Part<R, 2>, Services>

/**
 * Defines a task. Call it at the top level of a module, with that module's `import.meta.url`, or `__filename` in
 * CommonJS: a thread finds the task by importing the module and looking for the name, which must be unique there.
 *
 * The handler returns a value, a Promise, an Effect or a Stream. What it throws or rejects with is a defect, as in
 * `Effect.promise`; a failed Effect or Stream is a typed failure. Throws `InvalidArgument` on wrong arguments.
 *
 * An Exit is an Effect too, and so is whatever else `Effect.isEffect` accepts, such as an Option on Effect 3. To give one
 * as the result, return `Effect.succeed(exit)`. Only the handler's own input is never run.
 */
export const make = <R, I = void, LE = never, SE = Part<R, 1>, InputSchema = unknown>(
  moduleUrl: string | URL,
  name: string,
  handler: (input: I, context: Context) => R,
  ...[options]: [Missing<R>] extends [never]
    ? [options?: Options<I, Part<R, 0>, SE, never, LE> & { readonly input?: InputSchema }]
    : [options: Options<I, Part<R, 0>, SE, Missing<R>, LE> & { readonly input?: InputSchema; readonly layer: unknown }]
): true extends Part<R, 3>
  ? StreamTask<I, Part<R, 0>, Part<R, 1> | LE>
  : Task<I, Part<R, 0> | (InputSchema extends object ? never : HandedBack<Awaited<R>, I>), Part<R, 1> | LE> => {
  if (typeof name !== "string" || name === "") throw invalid("Task.make", "name", "a non-empty string", name)
  if (typeof handler !== "function") throw invalid("Task.make", "handler", "a function", handler)
  const { classes = [], concurrency = 1, error, input, isolation, layer, onCancel = "wait", result } = options ?? {}
  checkInteger("Task.make", "concurrency", concurrency, 1, MAX_TASK_CONCURRENCY)
  checkChoice("Task.make", "onCancel", onCancel, ["wait", "abandon"])
  checkIsolation("Task.make", isolation)

  // A CommonJS bundle has no `import.meta.url`. Its threads find tasks by name, so that is not an error here.
  const definition = {
    [Symbol.for(TASK_KEY)]: true,
    moduleUrl: String(moduleUrl),
    name,
    handler,
    concurrency,
    onCancel,
    isolation,
    classes: listClasses("Task.make", classes),
    input,
    result,
    error,
    layer
  }
  announce(definition as Definition)
  return definition as never
}

/**
 * For a task's `classes`: a class whose state is not just its fields, as with most date, decimal and id libraries. `encode`
 * gives any value that can cross, and `decode` makes an instance of that. Both are synchronous, and what either throws
 * fails the call with a `TransferError`. Throws `InvalidArgument`.
 *
 * ```ts
 * const decimal = Task.carry(Decimal, { encode: (value) => value.toJSON(), decode: (text) => new Decimal(text) })
 * export const total = Task.make(import.meta.url, "total", sum, { classes: [Order, decimal] })
 * ```
 */
export const carry = <A extends object, Data>(
  Class: Class<A>,
  conversion: { encode(value: A): Data; decode(data: Data): A }
): Carried => {
  const prototype = prototypeOf("Task.carry", "class", Class)
  for (const method of ["encode", "decode"] as const) checkHas("Task.carry", "conversion", conversion, method)
  return { [CARRIED]: { prototype, carry: conversion } }
}

/**
 * Marks ArrayBuffers and MessagePorts to be moved, and not copied, by the input or the result that next holds them, and
 * gives `value` back. They are taken from the sender once the whole of that is known to cross. One that a `callAsync`,
 * a file or a socket is still using fails the call with a `TransferError`. Throws `InvalidArgument`.
 *
 * ```ts
 * pool.run(invert, Task.transfer(pixels, [pixels.buffer]))
 * ```
 */
export const transfer = <A>(value: A, list: Iterable<ArrayBufferLike | { postMessage(value: never): void }>): A => {
  const expected = "a list of ArrayBuffers and MessagePorts"
  if (typeof list?.[Symbol.iterator] !== "function") throw invalid("Task.transfer", "list", expected, list)

  const items = [...list]
  for (const item of items) {
    const isBuffer = Object.prototype.toString.call(item) === "[object ArrayBuffer]"
    if (!isBuffer && !isPort(item)) throw invalid("Task.transfer", "list", expected, item)
  }
  for (const item of items) mark(item)
  return value
}

/**
 * False on a thread or in a child process that effect-pal started. Each imports a task's module, so a module that holds both tasks
 * and the program runs the program only if this is true.
 */
export const isMain = (): boolean => {
  noteMainGuard()
  return !isChildProcess() && process.getBuiltinModule("node:worker_threads").workerData?.effectPal === undefined
}
