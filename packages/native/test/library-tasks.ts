import { SharedLibrary } from "@effect-pal/core/SharedLibrary"
import * as Task from "@effect-pal/core/Task"
import * as Effect from "effect/Effect"

export const functionOf = (path, name, parameters, result) =>
  Effect.flatMap(
    Effect.flatMap(SharedLibrary, (libraries) => libraries.load(path)),
    (library) => library.function(name, { parameters, result })
  )

export const addressOf = Task.make(import.meta.url, "addressOf", ([path, chunk]) =>
  Effect.flatMap(functionOf(path, "address_of", ["bytes"], "uint64"), (found) => found.call(chunk))
)

export const sumsLater = Task.make(import.meta.url, "sumsLater", ([path, gate, chunk]) =>
  Effect.flatMap(functionOf(path, "sum_later", ["output", "bytes", "size"], "uint32"), (found) =>
    found.callAsync(gate, chunk, chunk.size)
  )
)

export const sizeOf = Task.make(import.meta.url, "sizeOf", ({ parts }) => parts[0].length)
