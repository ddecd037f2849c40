/** Upstream's FileSystem, with the calls that the kernel's caches can answer. All else, and every failure, is upstream's. */
import type { PlatformError } from "@effect/platform/Error"
import * as FileSystem from "@effect/platform/FileSystem"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { readingInline } from "#twin/openFile.js"
import { streamOf } from "#twin/stream.js"
import { statMethods, upstreamLayer } from "#twin/upstream.js"
import { type Answer, type CachedFiles, cachedFiles, type Eventual, MISSING } from "./cachedFiles.js"
import { ownedCopy } from "./RangeReader.js"

const utf8 = new TextDecoder()
const decodeUtf8 = (bytes: Uint8Array): string => utf8.decode(bytes)

/** Undefined if there is no such encoding, or this Node cannot decode it. */
const decodeAs = (encoding: string, bytes: Uint8Array): string | undefined => {
  try {
    return new TextDecoder(encoding).decode(bytes)
  } catch {
    return undefined
  }
}

/** A promise's reaction runs in the async context of its `then`, so a fiber that has to wait keeps its own. */
const answering = <A, B, E>(ask: () => Eventual<A>, settle: (answer: Answer<A>) => Effect.Effect<B, E>) =>
  Effect.suspend(() => {
    const answer = ask()
    if (!(answer instanceof Promise)) return settle(answer)

    const waited = Effect.promise(() => answer)
    return Effect.flatMap(waited, settle)
  })

const orUpstream = <A, E>(ask: () => Eventual<A>, upstream: () => Effect.Effect<A, E>): Effect.Effect<A, E> =>
  answering(ask, (answer) => (answer === undefined || answer === MISSING ? upstream() : Effect.succeed(answer)))

const speedUp = (upstream: FileSystem.FileSystem, files: CachedFiles): FileSystem.FileSystem => {
  const speedUpStat: Parameters<typeof statMethods>[1] = (follow, toInfo, own) => (path) =>
    orUpstream(
      () => files.stat(path, follow, toInfo),
      () => own(path)
    )

  const open: typeof upstream.open = (path, options) =>
    Effect.map(upstream.open(path, options), (file) => readingInline(file, files))

  const readFile: typeof upstream.readFile = (path) =>
    orUpstream(
      () => files.readFile<Uint8Array>(path, ownedCopy),
      () => upstream.readFile(path)
    )

  const readFileString: typeof upstream.readFileString = (path, encoding) => {
    const isUtf8 = encoding === undefined || encoding === "utf8" || encoding === "utf-8"
    const decode = isUtf8 ? decodeUtf8 : (bytes: Uint8Array) => decodeAs(encoding, bytes)
    return orUpstream<string, PlatformError>(
      () => files.readFile(path, decode),
      () => upstream.readFileString(path, encoding)
    )
  }

  const exists: typeof upstream.exists = (path) =>
    answering(
      () => files.exists(path),
      (answer) => (answer === undefined ? upstream.exists(path) : Effect.succeed(answer !== MISSING))
    )

  // This makes the methods that upstream derives from others anew, so that they use these.
  const derived = FileSystem.make({ ...upstream, ...statMethods(upstream, speedUpStat), open, readFile })
  return { ...derived, exists, readFileString, stream: streamOf(derived, files) }
}

export const layer: Layer.Layer<FileSystem.FileSystem> = Layer.provide(
  Layer.effect(
    FileSystem.FileSystem,
    Effect.map(FileSystem.FileSystem, (upstream) => {
      const files = cachedFiles()
      return files === undefined ? upstream : speedUp(upstream, files)
    })
  ),
  upstreamLayer
)
