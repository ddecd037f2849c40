/** Node's short cuts for the codec. If one of them stopped working, values would cross as before, and more slowly. */
import { type InspectOptions, inspect } from "node:util"
import { MessageChannel, type MessagePort } from "node:worker_threads"
import type { CodecBackend } from "@effect-pal/core/backend/thread"
import { driver } from "./driver.js"

const NO_ITEMS: InspectOptions = {
  maxArrayLength: 0,
  maxStringLength: 0,
  depth: 0,
  customInspect: false,
  getters: false,
  showHidden: false,
  showProxy: true
}

/** JavaScript can list an array's named properties only with all its indexes. `inspect` prints them alone, as `key: value`. */
const showsNamedProperties = (array: ReadonlyArray<unknown>): boolean => {
  const text = inspect(array, NO_ITEMS)
  return text.includes(":") || text.startsWith("Proxy")
}

let inspectShowsThem: boolean | undefined

const mayHaveNamedProperties = (array: ReadonlyArray<unknown>): boolean => {
  inspectShowsThem ??= showsNamedProperties(Object.assign([0], { named: 0 }))
  return !inspectShowsThem || showsNamedProperties(array)
}

let closedPort: MessagePort | undefined

/** A message to a closed port is dropped, with what was transferred in it. */
const free = (buffer: ArrayBuffer): void => {
  if (closedPort === undefined) {
    closedPort = new MessageChannel().port1
    closedPort.close()
  }
  closedPort.postMessage(undefined, [buffer])
}

/** From this length Node keeps a new string outside V8's heap, in memory that `malloc` reuses. */
const EXTERNAL_CHARACTERS = 1_031_913

/**
 * V8 takes fresh pages from the system for each long string, which can cost three times as much as sending it. So one of
 * over half that length is cut from an external string, and holds less than twice its own size.
 */
const longText = (bytes: Uint8Array, isWide: boolean): string | undefined => {
  const paddedBytes = isWide ? EXTERNAL_CHARACTERS * 2 : EXTERNAL_CHARACTERS
  if (bytes.length >= paddedBytes || bytes.length * 2 <= paddedBytes) return undefined

  const padded = Buffer.allocUnsafeSlow(paddedBytes).fill(bytes, 0, bytes.length).fill(0, bytes.length)
  const text = padded.toString(isWide ? "utf16le" : "latin1")
  free(padded.buffer)
  return text.slice(0, isWide ? bytes.length / 2 : bytes.length)
}

/** A smaller buffer shares its pages, and `malloc` maps a larger one by itself. */
const MIN_KEPT_BYTES = 1024
const MAX_KEPT_BYTES = 32 * 1024 * 1024
const KEPT_MILLIS = 500
const newest: Array<ArrayBuffer> = []
let isKeeping = false

/**
 * V8 frees dead buffers in bulk. If the newest is among them, `malloc` gives all their pages back to the system, and each
 * page of the next ones is a fault. So the newest is kept for a moment.
 */
const keepNewest = (buffer: ArrayBuffer): void => {
  const { byteLength } = buffer
  if (byteLength < MIN_KEPT_BYTES || byteLength > MAX_KEPT_BYTES) return
  newest[0] = buffer
  if (isKeeping) return
  isKeeping = true
  const drop = () => {
    newest.length = 0
    isKeeping = false
  }
  driver.timer(KEPT_MILLIS, drop, true)
}

export const codec: CodecBackend = { mayHaveNamedProperties, longText, free, received: keepNewest }

/** V8 collects its young generation before it makes a buffer, once the young buffers come to this. */
const YOUNG_BUFFERS_BYTES = 32 * 1024 * 1024
const COLLECT_AFTER_BYTES = 8 * 1024 * 1024
let receivedBytes = 0

/** Brings that collection forward, so that new inputs reuse memory that is still in the cache. No page of the decoy is touched. */
const collectYoung = (): void => {
  try {
    const decoy = Buffer.allocUnsafeSlow(YOUNG_BUFFERS_BYTES + 1)
    Buffer.allocUnsafeSlow(1024)
    free(decoy.buffer)
  } catch {
    // There is no address space to spare, and the collection will come by itself.
  }
}

/** The one documented way to ask for a full collection with no flag. A runtime may lack it, or forbid it. */
const collect = (onDone: () => void): void => {
  try {
    const { Session } = process.getBuiltinModule("node:inspector")
    const session = new Session()
    session.connect()
    session.post("HeapProfiler.collectGarbage", () => {
      onDone()
      setImmediate(() => session.disconnect())
    })
  } catch {
    onDone()
  }
}

/** For the library's own threads. The program's thread is left to collect when it likes. */
export const threadCodec: CodecBackend = {
  ...codec,
  collect,
  received(buffer) {
    keepNewest(buffer)
    receivedBytes += buffer.byteLength
    if (receivedBytes < COLLECT_AFTER_BYTES) return
    receivedBytes = 0
    collectYoung()
  }
}
