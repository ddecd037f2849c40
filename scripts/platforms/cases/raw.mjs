// The addon with none of the layers' checks in front of it, and files to use it on.
import { closeSync, mkdtempSync, openSync, rmSync, writeFileSync } from "node:fs"
import { createRequire } from "node:module"
import { tmpdir } from "node:os"
import { dirname, join } from "node:path"
import { setImmediate as nextTurn } from "node:timers/promises"

const manifest = createRequire(import.meta.url).resolve("@effect-pal/native/package.json")
export const addon = createRequire(manifest)("node-gyp-build")(dirname(manifest))

export const [READ, WRITE, SYNC] = [0, 1, 2]
export const MIB = 1 << 20

export const shared = (size) => new Uint8Array(new SharedArrayBuffer(size))

/** Moves the memory to an ArrayBuffer that nothing refers to. */
export const detach = (bytes) => {
  structuredClone(bytes.buffer, { transfer: [bytes.buffer] })
  return bytes
}

/** It needs `--expose-gc`. */
export const collect = async () => {
  for (let round = 0; round < 3; round++) {
    globalThis.gc()
    await nextTurn()
  }
}

export const resizable = (size) => new Uint8Array(new ArrayBuffer(size, { maxByteLength: size }))

/** A channel whose `submit` gives a promise of the result. Nothing starts until `flush`. */
export const openChannel = (useQueue) => {
  const waiting = []
  const channel = new addon.Channel(useQueue, (buffer) => {
    const results = new Int32Array(buffer)
    for (let index = 0; index < results.length; index += 2) waiting[results[index]](results[index + 1])
  })
  const submit = (kind, fd, position, ...arrays) =>
    new Promise((resolve) => channel.submit(kind, waiting.push(resolve) - 1, fd, position, ...arrays))
  const perform = (...request) => {
    const result = submit(...request)
    channel.flush()
    return result
  }
  return { channel, submit, perform }
}

export const inFolder = async (use) => {
  const folder = mkdtempSync(join(tmpdir(), "effect-pal-case-"))
  try {
    return await use(folder)
  } finally {
    rmSync(folder, { recursive: true })
  }
}

/** Calls `use` with a channel and an open file of 4 MiB, each byte of which is 7. */
export const withFile = (useQueue, use) =>
  inFolder(async (folder) => {
    const path = join(folder, "file")
    writeFileSync(path, new Uint8Array(4 * MIB).fill(7))
    const fd = openSync(path, "r+")
    const opened = openChannel(useQueue)
    opened.channel.adopt(fd, true, false, false)
    try {
      return await use({ ...opened, fd, path })
    } finally {
      opened.channel.close()
      closeSync(fd)
    }
  })
