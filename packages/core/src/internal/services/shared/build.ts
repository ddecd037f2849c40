/** Makes a Shared or a SharedMap that the current Scope owns. One that fails, or is interrupted, leaves nothing. */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { STREAM } from "#twin/base/marks.js"
import { foldBatches } from "#twin/batches.js"
import { effectTypes } from "#twin/effectTypes.js"
import { keepContext } from "#twin/suspension.js"
import { ConstBuffer } from "../../../ConstBuffer.js"
import { InvalidArgument } from "../../../PalError.js"
import type { Origin } from "../../backends/Watcher.js"
import { checkOptions, invalid } from "../../mechanisms/base/check.js"
import { watchedOrigin } from "../../mechanisms/base/origin.js"
import { listClasses } from "../../mechanisms/codec/classes.js"
import type { SharedKind } from "../../mechanisms/memory/Segment.js"
import { checkEntryCount, ShelfBuilder } from "../../mechanisms/shared/ShelfBuilder.js"
import { attempt, suspend } from "../base/attempt.js"
import { buffersSlot } from "../buffers/service.js"
import { Slices } from "./Slices.js"
import { scopedShared } from "./scopedShared.js"

const OPERATION = "SharedMap.make"

type Options = { readonly classes?: unknown } | undefined
type Fill = (builder: ShelfBuilder, slices: Slices) => Effect.Effect<unknown, unknown, unknown>
type Made = Effect.Effect<unknown, unknown, unknown>

const build = (kind: SharedKind, options: Options, origin: Origin | undefined, fill: Fill): Made =>
  Effect.flatMap(ConstBuffer, (buffers) => {
    const heap = buffersSlot.of(buffers)
    const operation = `${kind}.make`
    return Effect.acquireUseRelease(
      attempt<ShelfBuilder, unknown>(() => {
        const classes = listClasses(operation, checkOptions(operation, options)?.classes ?? [])
        return new ShelfBuilder(kind, heap, effectTypes, classes)
      }),
      (builder) => {
        const slices = new Slices(heap.backend.isSimulated === true)
        const steps = builder.finish()
        return Effect.suspend(() => fill(builder, slices)).pipe(
          Effect.zipRight(slices.repeat(() => steps.next().done !== true)),
          Effect.zipRight(scopedShared(() => builder.seal(), origin))
        )
      },
      (builder) => Effect.sync(() => builder.abandon())
    )
  })

const addEntry = (builder: ShelfBuilder, entry: unknown): void => {
  if (typeof entry !== "object" || entry === null) throw invalid(OPERATION, "an entry", "a key and a value", entry)
  const { 0: key, 1: value } = entry as ReadonlyArray<unknown>
  if (typeof key !== "string") throw invalid(OPERATION, "a key", "a string", key)
  builder.add(key, value)
}

const begun = new WeakSet<object>()

/**
 * A second run of one Effect would find a generator spent, and make an empty map. The language's own iterators have a tag.
 * Any other may start afresh each time that it is asked.
 */
const begin = (entries: Iterable<unknown>): Iterator<unknown> => {
  const iterator = entries[Symbol.iterator]()
  if ((iterator as unknown) !== entries || !(Symbol.toStringTag in iterator)) return iterator
  if (begun.has(iterator)) {
    const problem = "is an iterator that has been read before. Use Effect.suspend(() => SharedMap.make(generate()))"
    throw new InvalidArgument({ operation: OPERATION, argument: "entries", problem })
  }
  begun.add(iterator)
  return iterator
}

/** As `for...of` does, it tells an iterator that it leaves early. */
const addAll = (builder: ShelfBuilder, slices: Slices, entries: Iterable<unknown>): Effect.Effect<void, unknown> => {
  const iterator = begin(entries)
  const step = () => {
    const { done, value } = iterator.next()
    if (done !== true) addEntry(builder, value)
    return done !== true
  }
  return Effect.onError(slices.repeat(step), () => Effect.sync(() => iterator.return?.()))
}

export const makeShared = (value: unknown, options: Options): Made =>
  build("Shared", options, watchedOrigin(), (builder) => attempt(() => builder.add("", value)))

export const makeSharedMap = (entries: unknown, options: Options): Made =>
  build("SharedMap", options, watchedOrigin(), (builder, slices) =>
    suspend<unknown, unknown, unknown>(() => {
      const source = Object(entries)
      if (STREAM in source) {
        const sink = foldBatches<void, unknown, unknown>(undefined, (_, batch) => addAll(builder, slices, batch))
        return keepContext(Stream.run(source as Stream.Stream<unknown, unknown, unknown>, sink))
      }
      if (source !== entries || typeof source[Symbol.iterator] !== "function")
        throw invalid(OPERATION, "entries", "an Iterable or a Stream", entries)
      checkEntryCount(Array.isArray(source) ? source.length : 0)
      return addAll(builder, slices, source)
    })
  )
