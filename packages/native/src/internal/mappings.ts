/**
 * Keeps released mappings from using up the room for new ones. Each is an area of the process's memory until the collector
 * of every thread that had it has run, and a small one gives no collector a reason to.
 */
import { setTimeout as sleep } from "node:timers/promises"
import { BroadcastChannel } from "node:worker_threads"
import { assert } from "@effect-pal/core/backend/base"
import type { MappedFile, Mapping, Offset } from "@effect-pal/core/backend/thread"
import { LimitExceeded } from "@effect-pal/core/PalError"
import { threadCodec } from "@effect-pal/node/backend/thread"
import { type Addon, describeResult } from "./addon.js"

/** Mappings are freed a little after a collection, and a busy thread is slow to start one. */
const RETRY_MILLIS = [1, 10, 100, 300, 1000]
const MAX_COLLECTION_MILLIS = 10_000

let collecting: Promise<void> | undefined
let requests: BroadcastChannel | undefined

const collect = (): Promise<void> => {
  collecting ??= new Promise<void>((resolve) => {
    // The timer also keeps the event loop alive, which a collection does not.
    const timer = setTimeout(resolve, MAX_COLLECTION_MILLIS)
    assert(threadCodec.collect !== undefined, "the addon runs only on Node, whose collector can be asked to run")
    threadCodec.collect(() => resolve(clearTimeout(timer)))
  }).then(() => (collecting = undefined))
  return collecting
}

/** Each thread that has had a mapping listens here, and collects when another runs out of room. */
const listen = (): BroadcastChannel => {
  if (requests === undefined) {
    requests = new BroadcastChannel("effect-pal: collect mappings")
    requests.onmessage = () => void collect()
    requests.unref()
  }
  return requests
}

const fileOf = (addon: Addon, token: number, buffer: ArrayBuffer): MappedFile => ({
  token,
  buffer,
  read(offset, target) {
    const count = addon.readMapping(token, offset, target)
    return count < 0 ? describeResult(count) : count
  },
  snapshot: (offset, sizeBytes) => addon.snapshotMapping(token, offset, sizeBytes)
})

export const attachMapping = (addon: Addon, token: number): MappedFile | undefined => {
  listen()
  const buffer = addon.attachMapping(token)
  return buffer && fileOf(addon, token, buffer)
}

/** Gives the OS's error as a number, and rejects with `LimitExceeded`. */
export const mapFile = async (
  addon: Addon,
  fd: number,
  position: Offset,
  sizeBytes: number
): Promise<Mapping | number> => {
  const others = listen()
  let mapped = addon.mapFile(fd, position, sizeBytes)
  for (const millis of RETRY_MILLIS) {
    if (mapped !== "released") break
    others.postMessage(undefined)
    await collect()
    await sleep(millis)
    mapped = addon.mapFile(fd, position, sizeBytes)
  }

  if (typeof mapped === "number") return mapped
  if (mapped === "live") throw new LimitExceeded({ resource: "live mappings", limit: addon.maxLiveMappings })
  if (mapped === "released")
    throw new LimitExceeded({
      resource: "mappings, with released ones that still have views",
      limit: addon.maxMappings
    })

  const { buffer, offset, token } = mapped
  return { buffer, offset, file: fileOf(addon, token, buffer), unmap: () => addon.detachFile(token) }
}
