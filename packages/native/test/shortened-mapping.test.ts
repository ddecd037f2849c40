// Each safe way to read a mapped file that has been shortened. It is a program of its own, since a mistake is a SIGBUS.
import { expect, it } from "vitest"
import { node, projectWith } from "../../../test-support/process.js"

const TASKS = `
import * as Task from "@effect-pal/core/Task"
const task = (name, handler, options) => Task.make(import.meta.url, name, handler, options)
export const last = task("last", (handle) => handle.bytes.at(-1))
export const copies = task("copies", (handle, context) => context.createBuffer(handle).size)
export const lastApart = task("lastApart", (handle) => handle.bytes.at(-1), { isolation: "process" })
`

const PROGRAM = `
import * as fs from "node:fs"
import { AsyncFile } from "@effect-pal/core/AsyncFile"
import { AsyncSocket } from "@effect-pal/core/AsyncSocket"
import * as ByteBuffer from "@effect-pal/core/ByteBuffer"
import { ConstBuffer } from "@effect-pal/core/ConstBuffer"
import * as Files from "@effect-pal/core/Files"
import { SharedLibrary } from "@effect-pal/core/SharedLibrary"
import { Threadpool } from "@effect-pal/core/Threadpool"
import * as NativePal from "@effect-pal/native/NativePal"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Equal from "effect/Equal"
import * as Hash from "effect/Hash"
import * as tasks from "./tasks.js"

const MIB = 2 ** 20
const data = Buffer.alloc(40 * MIB, "0123456789a")
const descriptors = () => fs.readdirSync("/proc/self/fd").filter((fd) => {
  try { return fs.readlinkSync("/proc/self/fd/" + fd).endsWith("/mapped") } catch { return false }
}).length
const outcome = (effect) => Effect.catchAllCause(Effect.as(effect, "read"), (cause) => Effect.succeed(String(Cause.squash(cause))))

const seen = await Effect.gen(function* () {
  const [buffers, files, pool, sockets] = [yield* ConstBuffer, yield* AsyncFile, yield* Threadpool, yield* AsyncSocket]
  const out = yield* files.open("out")
  const socket = yield* sockets.connect((yield* sockets.listen({ host: "127.0.0.1", port: 0 })).address)
  const strnlen = yield* (yield* (yield* SharedLibrary).load("libc.so.6")).function("strnlen", { parameters: ["bytes", "uint64"], result: "uint64" })
  const ways = {
    bytes: (handle) => Effect.sync(() => handle.bytes),
    toUint8Array: (handle) => Effect.sync(() => handle.toUint8Array()),
    create: (handle) => buffers.create(handle),
    copySlice: (handle) => buffers.copySlice(handle, 1, handle.size - 1),
    slice: (handle) => Effect.map(buffers.slice(handle, handle.size - 1, 1), (slice) => slice.bytes),
    ByteBuffer: (handle) => ByteBuffer.make(handle),
    task: (handle) => pool.run(tasks.last, handle),
    createBuffer: (handle) => pool.run(tasks.copies, handle),
    process: (handle) => pool.run(tasks.lastApart, handle),
    write: (handle) => out.write(0, handle),
    replace: (handle) => Files.replace("replaced", handle),
    send: (handle) => socket.send(handle),
    C: (handle) => strnlen.call(handle, BigInt(handle.size))
  }

  const seen = { whole: [], shortened: new Set(), compared: [], kept: [] }
  fs.writeFileSync("mapped", data)
  const opened = [yield* files.open("mapped"), yield* Effect.catchTag(files.open("mapped", { direct: true }), "Unsupported", () => files.open("mapped"))]
  const handles = []
  // The first loses bytes of its last page only, which the mapping then shows as zeros.
  for (const size of [100, 2 * MIB + 1, 40 * MIB - 5]) {
    const copy = yield* buffers.create(data.subarray(5, 5 + size))
    for (const file of size < 32 * MIB ? opened : opened.slice(0, 1)) {
      const [read, unread] = [yield* file.map(5, size), yield* file.map(5, size)]
      const isSame = Equal.equals(read, copy) && Hash.hash(read) === Hash.hash(copy) && Buffer.compare(read.bytes, copy.unsafeBytes) === 0
      seen.whole.push(isSame && (yield* pool.run(tasks.last, read)) === data[4 + size])
      handles.push({ copy, read, unread })
    }
  }
  seen.whole.push((yield* pool.run(tasks.lastApart, handles[0].read)) === data[104])
  for (const file of opened) yield* file.close
  const whileMapped = descriptors()

  fs.truncateSync("mapped", 50)
  for (const { copy, read, unread } of handles) {
    for (const way of Object.values(ways)) seen.shortened.add(yield* outcome(Effect.scoped(way(unread))))
    const compare = Effect.sync(() => [Hash.hash(unread), Equal.equals(unread, copy)][1])
    seen.compared.push(yield* Effect.catchAllCause(compare, (cause) => Effect.succeed(Cause.squash(cause)._tag !== "Closed")))
    seen.kept.push(Buffer.compare(read.bytes, copy.unsafeBytes) === 0 && (yield* Effect.scoped(Effect.map(buffers.slice(unread, 0, 45), (left) => left.bytes[44]))) === data[49])
    yield* Effect.all([read.release, unread.release])
  }
  return { ...seen, shortened: [...seen.shortened], descriptors: [whileMapped, descriptors()] }
}).pipe(Effect.scoped, Effect.provide(NativePal.layer({ maxThreads: 1 })), Effect.runPromise)
console.log(JSON.stringify(seen))
`

it("a mapped file that is shortened gives the bytes that it had, or Closed, on any thread", async () => {
  const { code, stderr, stdout } = await node(projectWith({ "tasks.js": TASKS, "main.js": PROGRAM }), "main.js")
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" })
  expect(JSON.parse(stdout)).toEqual({
    whole: Array(6).fill(true),
    shortened: ["Closed: This ConstBuffer has lost its bytes: it maps mapped, which has been shortened"],
    compared: Array(5).fill(false),
    kept: Array(5).fill(true),
    descriptors: [2, 0]
  })
}, 60_000)
