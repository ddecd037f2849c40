// NativeFileSystem against NodeFileSystem: the same results and errors, and by which route.
import { AsyncLocalStorage } from "node:async_hooks"
import { once } from "node:events"
import * as fs from "node:fs"
import { createServer } from "node:net"
import { tmpdir } from "node:os"
import { join, relative } from "node:path"
import { setImmediate as nextTurn } from "node:timers/promises"
import { pathToFileURL } from "node:url"
import * as FileSystem from "@effect/platform/FileSystem"
import * as KvStore from "@effect-pal/core/KvStore"
import * as Threadpool from "@effect-pal/core/Threadpool"
import * as NativePal from "@effect-pal/native/NativePal"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import * as ManagedRuntime from "effect/ManagedRuntime"
import * as Option from "effect/Option"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { describe, expect, it, onTestFinished, vi } from "vitest"
import { folderWith, start } from "../../../test-support/process.js"
import { markRead, observe, ours, routeOf, routeOfReadsIn, theirs } from "./file-system-support.js"
import { statsInline } from "./file-system-tasks.js"

const SEED = Number(process.env.PAL_SEED ?? 1)
const MiB = 1 << 20

const makeRandom = () => {
  let state = SEED
  const below = (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0
    return Math.floor((state / 2 ** 32) * bound)
  }
  return { below, pick: (choices) => choices[below(choices.length)] }
}

const patterned = (size) => Buffer.alloc(size, "0123456789abcdefghijklmnopqrstuvwxyzé")

const FILES = {
  empty: "",
  small: "text",
  page: patterned(4096),
  chunks: patterned(150_000),
  "bom-8": "\ufeff\ufeffmarked",
  "bom-16": Buffer.from("\ufeffmarked", "utf16le"),
  broken: Buffer.from([0x61, 0x80, 0xff, 0xed, 0xa0, 0x80, 0xe2, 0x82]),
  "é😀": "named",
  "\ufffd": "what a lone surrogate becomes",
  "folder/small": "inner"
}
const LINKS = { link: "small", "folder-link": "folder", dangling: "missing", loop: "loop", "to-device": "/dev/null" }

/** It is the current folder until the test ends. */
const makeTree = (parent) => {
  const [folder, before] = [fs.mkdtempSync(join(parent, "effect-pal-test-")), process.cwd()]
  process.chdir(folder)
  onTestFinished(() => {
    process.chdir(before)
    fs.rmSync(folder, { recursive: true })
  })

  fs.mkdirSync("folder")
  for (const [name, contents] of Object.entries(FILES)) {
    fs.writeFileSync(name, contents)
    markRead(name)
  }
  for (const [name, target] of Object.entries(LINKS)) {
    fs.symlinkSync(target, name)
    fs.lutimesSync(name, Date.now() / 1000 + 3600, 1)
  }
  return folder
}

/** Gives what was seen of ours. */
const expectSame = async (use, label) => {
  const own = await observe(Effect.suspend(() => use(ours)))
  expect(own.result, `${label}, seed ${SEED}`).toEqual((await observe(Effect.suspend(() => use(theirs)))).result)
  return own
}

const chunksOf = (stream) =>
  Effect.suspend(() => {
    const chunks = []
    const taking = Stream.runForEach(stream, (chunk) => Effect.sync(() => chunks.push(chunk)))
    return Effect.as(taking, chunks)
  })

describe.each([tmpdir(), "/dev/shm"])("in %s", (parent) => {
  it("plain calls are answered without node:fs", async () => {
    const folder = makeTree(parent)
    // Some file systems, such as XFS and overlayfs, cannot follow a link from the cache.
    const links = parent === "/dev/shm" ? ["link", "folder-link/small"] : []
    for (const name of [...Object.keys(FILES), ...links]) {
      for (const path of [name, join(folder, name), join(folder, name)]) {
        expect(await routeOf(ours.readFile(path)), path).toBe(routeOfReadsIn(folder))
        expect(await routeOf(ours.readFileString(path, "utf-16le")), path).toBe(routeOfReadsIn(folder))
        expect([await routeOf(ours.stat(path)), await routeOf(ours.exists(path))], path).toEqual(["inline", "inline"])
      }
    }
  })

  it("odd paths, links and special files give upstream's results and errors", async () => {
    const [folder, { below, pick }] = [makeTree(parent), makeRandom()]
    const server = createServer().listen("socket")
    onTestFinished(() => void server.close())
    await once(server, "listening")
    fs.writeFileSync("forbidden", "", { mode: 0 })

    const names = [...Object.keys(FILES), ...Object.keys(LINKS), "folder", "missing", "socket", "forbidden", "\ud800"]
    const odd = [
      ...["", ".", "small\0", "\0", "small\0/x", "x".repeat(256), "/dev/null", "/proc/version", "/proc/self/cwd/small"],
      ...[4090, 4091, 4092, 4095, 4096, 4097].map((length) => `.${"/".repeat(length - 6)}small`),
      // Not /proc itself, whose count of links is that of the machine's processes.
      ...[`.${"/".repeat(4089)}small😀`, "/sys/devices/system/cpu/online", "/sys", "/proc/sys", "/dev/fd/999"],
      ...[undefined, null, 999, 1.5, {}, ["small"], Object("small"), Buffer.from("small"), pathToFileURL("small")]
    ]
    const anyPath = () =>
      pick(["", "", "./", `${folder}/`, `${folder}//`, "folder/../", "folder-link/", "missing/../"]) +
      pick(names) +
      pick(["", "", "", "", "", "/", "/.", "/small"])
    const encodings = [undefined, "utf8", "UTF-8", "utf-16le", "utf-16be", "latin1", "shift_jis", "hex", "", null]

    const routes = { inline: 0, thread: 0, upstream: 0 }
    for (const path of [...names, ...odd, ...Array.from({ length: 80 }, anyPath)]) {
      // The first call leaves the path in the cache, or the next would be declined for that alone.
      await observe(theirs.exists(path))
      for (const method of ["readFile", "readFileString", "stat", "lstat", "exists"].filter((name) => name in theirs)) {
        const rest = method === "readFileString" ? [below(2) === 0 ? undefined : pick(encodings)] : []
        const { route } = await expectSame((service) => service[method](path, ...rest), `${method} ${path} ${rest}`)
        routes[route]++
      }
    }
    expect(Math.min(routes.inline, routes.upstream)).toBeGreaterThan(80)
  })

  it("times are rounded as upstream rounds them", async () => {
    makeTree(parent)
    const plain = ["0", "1.0005", ...["0004999", "0005", "00049999", "9995", "999999999"].map((n) => `1700000000.${n}`)]
    for (const time of [...plain, "-1.0005", "2147483648.5", "4294967296.5"]) {
      expect((await start("touch", ["-d", `@${time}`, "small"]).ended).code).toBe(0)
      await expectSame((service) => service.stat("small"), time)
      if (plain.includes(time)) expect(await routeOf(ours.stat("small"))).toBe("inline")
    }
  })

  it("a file of over 1 MiB is left to upstream", async () => {
    const folder = makeTree(parent)
    for (const size of [MiB, MiB + 1]) {
      fs.writeFileSync("large", patterned(size))
      markRead("large")
      await expectSame((service) => service.readFile("large"), size)
      expect(await routeOf(ours.readFile("large"))).toBe(size === MiB ? routeOfReadsIn(folder) : "upstream")
    }
  })

  it("an open file's reads share its cursor with its other calls", async () => {
    const [folder, { below, pick }] = [makeTree(parent), makeRandom()]
    const anyStep = () => {
      const size = pick([0, 1, 100, 100, 4096, 4096, 5000])
      const options = pick([undefined, undefined, {}, { position: BigInt(below(5000)) }, { position: -1n }])
      const [offset, oddSize] = [BigInt(below(6000) - 500), pick([-1, 1.5, Number.NaN, 7n, "7"])]
      const read = (file, target) => Effect.map(file.read(target, options), (count) => [count, target])
      return pick([
        (file) => read(file, new Uint8Array(size)),
        (file) => read(file, new Uint8Array(size + 9).subarray(4, 4 + size)),
        (file) => read(file, new Uint16Array(size)),
        (file) => file.readAlloc(size, options),
        (file) => file.readAlloc(size, options),
        (file) => file.readAlloc(oddSize),
        (file) => file.seek(offset, "start"),
        (file) => file.seek(0n, "current"),
        (file) => file.write(patterned(size)),
        (file) => file.truncate(4096)
      ])
    }

    let inlineReads = 0
    for (const flag of ["r", "r+", "a+", "a"]) {
      const scope = Effect.runSync(Scope.make())
      const files = new Map()
      for (const service of [ours, theirs]) {
        const name = `${flag}-${files.size}`
        fs.writeFileSync(name, FILES.page)
        files.set(service, await Effect.runPromise(Scope.extend(service.open(name, { flag }), scope)))
      }
      for (let index = 0; index < 80; index++) {
        const step = anyStep()
        markRead(`${flag}-0`)
        const { route, value } = await expectSame((service) => step(files.get(service)), `${flag} ${index} ${step}`)
        if (route === "inline" && (value?.[0] > 0 || value?._tag === "Some")) inlineReads++
      }
      await Effect.runPromise(Scope.close(scope, Exit.void))
    }
    expect(inlineReads > 15).toBe(routeOfReadsIn(folder) === "inline")
  })

  it("a short stream is read inline, however slow the machine is and whatever earlier turns read", async () => {
    const folder = makeTree(parent)
    const stall = Effect.sync(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 3))
    const slowly = Stream.tap(ours.stream("page", { chunkSize: 1024 }), () => stall)
    for (let round = 0; round < 8; round++) {
      // Opening and closing are upstream's.
      const { trips } = await observe(chunksOf(slowly))
      expect(trips === 2, `${trips} trips`).toBe(routeOfReadsIn(folder) === "inline")
    }
  })

  it("a stream has upstream's chunks", async () => {
    const { pick } = makeRandom()
    makeTree(parent)
    for (let index = 0; index < 60; index++) {
      const path = pick(["chunks", "chunks", "chunks", "page", "empty", "folder", "missing", "/proc/version"])
      const options = {
        offset: pick([undefined, 0, 1, 4096, 200_000, -1, 0.5]),
        bytesToRead: pick([undefined, undefined, 0, 1, 70_000, -1]),
        chunkSize: pick([undefined, 0, 4096, 50_000, 2 * MiB, 0.5]),
        bufferSize: pick([undefined, undefined, undefined, 2])
      }
      await expectSame((service) => chunksOf(service.stream(path, options)), `${path} ${JSON.stringify(options)}`)
    }
  })

  it("a FIFO is opened once, so its writer's bytes arrive", async () => {
    const folder = makeTree(parent)
    await start("mkfifo", ["fifo"]).ended
    for (const path of ["fifo", join(folder, "fifo")]) {
      const { child, ended } = start("sh", ["-c", "echo; exec echo sent > fifo"])
      await once(child.stdout, "data")
      const isWaiting = () => / S /.test(fs.readFileSync(`/proc/${child.pid}/stat`, "utf8"))
      await vi.waitUntil(isWaiting, { interval: 1, timeout: 20_000 })

      await expectSame((service) => Effect.all([service.stat(path), service.exists(path)]), path)
      await observe(ours.readFile(join(folder, "small")))
      expect((await observe(ours.readFileString(path))).value).toBe("sent\n")
      expect((await ended).code).toBe(0)
    }
  })
})

it("a read that changes the access time, or needs the disk, is made on a thread", async () => {
  const folder = makeTree(tmpdir())
  const isInMemory = fs.statfsSync(folder).type === fs.statfsSync("/dev/shm").type
  const accessed = async (service) => {
    fs.utimesSync("small", 1, 1)
    const { route } = await observe(service.readFile("small"))
    return { route, isChanged: fs.statSync("small").atimeMs !== 1000 }
  }
  const [own, { isChanged }] = [await accessed(ours), await accessed(theirs)]
  expect(own).toEqual({ route: isChanged && !isInMemory ? "thread" : routeOfReadsIn(folder), isChanged })

  // The first half stays in the cache, where RWF_NOWAIT alone would give a short read.
  const half = patterned(MiB / 4)
  const evictHalf = async () => {
    fs.writeFileSync("halves", half)
    fs.writeFileSync("half", half)
    await start("dd", ["if=half", "of=halves", "bs=256K", "seek=1", "oflag=direct", "conv=fsync"]).ended
    markRead("halves")
  }
  await evictHalf()
  expect((await observe(ours.readFile("halves"))).value.equals(Buffer.concat([half, half]))).toBe(true)
  await evictHalf()
  const read = Effect.scoped(Effect.flatMap(ours.open("halves"), (file) => file.read(new Uint8Array(MiB))))
  expect(Number(await Effect.runPromise(read))).toBe(MiB / 2)
})

it("a file of procfs, a device and a folder are left to upstream, and a missing name is known", async () => {
  makeTree(tmpdir())
  for (const path of ["/proc/version", "/sys/devices/system/cpu/online", "/dev/null", "folder", "missing"])
    expect(await routeOf(ours.readFile(path)), path).toBe("upstream")
  expect(await routeOf(ours.stat("/proc/version"))).toBe("upstream")

  // tmpfs keeps no record of a name that it lacks.
  const absent = relative(".", join(import.meta.dirname, "missing"))
  expect(await routeOf(ours.exists(absent))).toBe("inline")
})

it("a relative path follows chdir, and each result owns its memory", async () => {
  const folder = makeTree(tmpdir())
  const read = ours.readFile("small")
  const outer = await Effect.runPromise(read)
  process.chdir(join(folder, "folder"))
  expect([`${await Effect.runPromise(read)}`, `${outer}`]).toEqual(["inner", "text"])
})

it("a read does not pass a write that holds the cursor, where upstream's would not", async () => {
  makeTree(tmpdir())
  const overlap = (service) =>
    Effect.gen(function* () {
      fs.writeFileSync("page", FILES.page)
      markRead("page")
      const file = yield* service.open("page", { flag: "r+" })
      // It writes what is there already, so only the cursor tells the order.
      const calls = [file.write(FILES.page.subarray(0, 5)), file.readAlloc(5)]
      return yield* Effect.all(calls, { concurrency: 2 })
    })
  await expectSame((service) => Effect.scoped(overlap(service)), "overlap")
})

it("a lease holds up the read, and not the event loop", async () => {
  makeTree(tmpdir())
  const holder = `$| = 1; open F, "+<small"; $SIG{IO} = sub { print "asked" }; fcntl F, 1024, 1 or die; print "held";
    1 until <STDIN>; syswrite F, "last"`
  const { child, output } = start("perl", ["-e", holder])
  await once(child.stdout, "data")
  await observe(Effect.all([ours.stat("small"), ours.exists("small")]))

  const reading = Effect.runPromise(ours.readFileString("small"))
  await once(child.stdout, "data")
  child.stdin.end("\n")
  expect([await reading, output.stdout]).toEqual(["last", "heldasked"])
})

it("endless readers let the event loop turn, each get a turn in their own async context, and can be interrupted", async () => {
  makeTree(tmpdir())
  const storage = new AsyncLocalStorage()
  const [counts, strays] = [Array.from({ length: 50 }, () => 0), []]
  const fibers = counts.map((_, id) => {
    const note = () => (storage.getStore() === id ? counts[id]++ : strays.push(id))
    return storage.run(id, () => Effect.runFork(Effect.forever(Effect.map(ours.readFile("small"), note))))
  })
  while (Math.min(...counts) < 10 && strays.length === 0) await nextTurn()

  await Promise.all(fibers.map((fiber) => Effect.runPromise(Fiber.interrupt(fiber))))
  const atInterruption = [...counts]
  await observe(ours.readFile("small"))
  expect([counts, strays]).toEqual([atInterruption, []])
})

it("a test's fake timers do not stop it", async () => {
  makeTree(tmpdir())
  await nextTurn()
  vi.useFakeTimers()
  onTestFinished(() => void vi.useRealTimers())
  for (let index = 0; index < 2000; index++) await Effect.runPromise(ours.stat("small"))
})

it("NativePal provides it, also to tasks, and its store reads in the same way", async () => {
  const folder = folderWith({ file: "" })
  const runtime = ManagedRuntime.make(Layer.provideMerge(KvStore.layerFile(folder), NativePal.layer({ minThreads: 0 })))
  onTestFinished(() => runtime.dispose())
  const [service, store] = await runtime.runPromise(Effect.all([FileSystem.FileSystem, KvStore.KvStore]))
  expect(await routeOf(service.stat(join(folder, "file")))).toBe("inline")
  const inTask = Effect.flatMap(Threadpool.Threadpool, (pool) => pool.run(statsInline, join(folder, "file")))
  expect(await runtime.runPromise(inTask)).toBe(true)

  const long = "long".repeat(20)
  await runtime.runPromise(Effect.all([store.set("key", "value"), store.set(long, "hashed"), store.set("none", "")]))
  for (const name of fs.readdirSync(join(folder, "keys"))) markRead(join(folder, "keys", name))
  for (const [key, text] of Object.entries({ key: "value", [long]: "hashed", none: "" })) {
    expect(await routeOf(store.get(key))).toBe(routeOfReadsIn(folder))
    expect(Option.getOrThrow(await runtime.runPromise(store.get(key)))).toStrictEqual(new TextEncoder().encode(text))
  }

  // More than one turn has time for, and more than may wait for the next.
  const keys = Array.from({ length: 3000 }, (_, index) => ["key", long, "missing"][index % 3])
  const values = await runtime.runPromise(Effect.forEach(keys, (key) => store.get(key), { concurrency: "unbounded" }))
  const texts = values.map((value) => (Option.isSome(value) ? `${Buffer.from(value.value)}` : undefined))
  expect(texts).toEqual(keys.map((key) => ({ key: "value", [long]: "hashed" })[key]))
})
