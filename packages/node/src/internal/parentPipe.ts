/** A child process's way to its parent. */
import { writeSync } from "node:fs"
import type { ParentPipe } from "@effect-pal/core/backend/thread"
import { childData, Fd } from "./childLaunch.js"
import { makeHeapCheck } from "./heapCheck.js"
import { OWN_GROUP, Tether } from "./tether.js"

/** The parent has gone, or a task has closed the descriptor. No handler may run on. */
const die = (): void => void process.kill(OWN_GROUP, "SIGKILL")

class NodeParentPipe extends Tether implements ParentPipe {
  readonly checkHeap: ParentPipe["checkHeap"]

  constructor(heapLimitMiB: number | undefined) {
    super()
    this.checkHeap = heapLimitMiB === undefined ? undefined : makeHeapCheck(heapLimitMiB)
  }

  listen(onBytes: (bytes: Uint8Array) => void, onCancelled: () => void): void {
    const { Socket } = process.getBuiltinModule("node:net")
    new Socket({ fd: Fd.Down, writable: false }).on("data", onBytes).on("end", die).on("error", die)
    this.onCancelled(onCancelled)
  }

  /** No socket is made of this descriptor, so it stays a blocking one. */
  write(bytes: Uint8Array, sizeBytes: number): void {
    try {
      for (let at = 0; at < sizeBytes; ) at += writeSync(Fd.Up, bytes, at, sizeBytes - at)
    } catch {
      die()
    }
  }
}

/** Made before a bundle loads its tasks, so that one whose module blocks does not outlive the parent either. */
export const parentPipe: ParentPipe | undefined = childData && new NodeParentPipe(childData.boot.settings.heapLimitMiB)
