/** Opens, measures, resizes and closes files on the engine's own threads, where `node:fs` would wait for libuv's pool. */
import { toNamespacedPath } from "node:path"
import type { FileCalls } from "@effect-pal/node/backend/io"
import { type Channel, describeResult } from "./addon.js"
import type { IoQueue } from "./IoQueue.js"

export const makeFileCalls = (queue: IoQueue): FileCalls => {
  const call = async (syscall: string, start: (channel: Channel, id: number) => number): Promise<number> => {
    const result = await queue.call(start)
    if (result >= 0) return result

    const { code, description } = describeResult(result)
    throw Object.assign(new Error(`${code}: ${description}, ${syscall}`), { code, errno: result, syscall })
  }

  // As in `node:fs`, a path is namespaced so that on Windows it may be longer than 260 characters.
  return {
    stat: async (path) => ({ mode: await call("stat", (channel, id) => channel.modeOf(id, toNamespacedPath(path))) }),
    open: (path, bits, permissions) =>
      call("open", (channel, id) => channel.openFile(id, toNamespacedPath(path), bits, permissions)),
    async size(fd) {
      const answer = new BigInt64Array(1)
      await call("fstat", (channel, id) => channel.sizeOf(id, fd, new Uint8Array(answer.buffer)))
      return answer[0]
    },
    truncate: async (fd, size) => void (await call("ftruncate", (channel, id) => channel.truncate(id, fd, size))),
    close: async (fd) => void (await call("close", (channel, id) => channel.closeFile(id, fd)))
  }
}
