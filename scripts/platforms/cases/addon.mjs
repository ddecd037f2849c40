// Nothing that JavaScript does can crash the addon. Run it as `node --expose-gc addon.mjs`.
import assert from "node:assert/strict"
import { spawnSync } from "node:child_process"
import { once } from "node:events"
import { closeSync, openSync, readFileSync } from "node:fs"
import { join } from "node:path"
import { fileURLToPath } from "node:url"
import { getSystemErrorName } from "node:util"
import { Worker } from "node:worker_threads"
import { AsyncFile } from "@effect-pal/core/AsyncFile"
import * as NativePal from "@effect-pal/native/NativePal"
import * as Effect from "effect/Effect"
import { addon, collect, detach, inFolder, MIB, READ, resizable, SYNC, shared, WRITE, withFile } from "./raw.mjs"
import { runCases, runEffect } from "./runner.mjs"

const BUSY = fileURLToPath(new URL("busy.mjs", import.meta.url))

const isAll = (bytes, value) => Buffer.compare(bytes, new Uint8Array(bytes.length).fill(value)) === 0

const JUNK = [undefined, null, Symbol("junk"), {}, [], { valueOf: () => 1 }, new Proxy(new Uint8Array(8), {})]
const NOT_NUMBERS = [...JUNK, "1", true, new Uint8Array(1), Number.NaN, Number.POSITIVE_INFINITY, -1, 0.5, -1n]

/** For each type of parameter, values that it must refuse. */
const WRONG = {
  int: [...NOT_NUMBERS, 2 ** 31, 2 ** 32 + 1, 1n],
  position: [...NOT_NUMBERS, 2 ** 53, 2 ** 63, 2n ** 63n, 2n ** 64n + 1n],
  bytes: [...JUNK, 1, "ab", new ArrayBuffer(8), new DataView(new ArrayBuffer(8)), new Float64Array(1)],
  boolean: [...JUNK, 0, "true"],
  string: [...JUNK, 1],
  function: [...JUNK, "f"]
}

const onEachDriver = (name, run) =>
  ["queue", "threads"].map((driver) => ({
    name: `${driver}: ${name}`,
    run: () => withFile(driver === "queue", (tools) => run({ ...tools, driver }))
  }))

const mappings = (name, run) => ({ name, run: () => withFile(false, run) })

await runCases([
  ...onEachDriver("each wrong argument of each function is a TypeError", ({ channel, fd }) => {
    const method = (name) => channel[name].bind(channel)
    const calls = [
      [(...args) => new addon.Channel(...args), "boolean function", true, () => {}],
      [method("adopt"), "int boolean boolean boolean", fd, true, false, false],
      [method("forget"), "int", fd],
      [method("submit"), "int int int position bytes", READ, 0, fd, 0, shared(1)],
      [method("modeOf"), "int string", 0, "none"],
      [method("openFile"), "int string int int", 0, "none", 0, 0],
      [method("sizeOf"), "int int bytes", 0, fd, shared(8)],
      [method("truncate"), "int int position", 0, fd, 0],
      [method("closeFile"), "int int", 0, fd],
      [addon.readCached, "int bytes position", fd, shared(1), 0],
      [addon.tryLockFile, "int boolean", fd, true],
      [addon.releaseFileLock, "int", fd],
      [addon.alignmentGap, "bytes", shared(1)],
      [addon.discardPages, "bytes", shared(1)],
      [addon.mapFile, "int position position", fd, 0, 1],
      [addon.attachMapping, "position", 1],
      [addon.readMapping, "position position bytes", 1, 0, shared(1)],
      [addon.snapshotMapping, "position position position", 1, 0, 1],
      [addon.detachFile, "position", 1],
      [addon.fragmentSize, "string", "."],
      [addon.keepLibrary, "string", "none"],
      [addon.setThreadName, "string", ""],
      [addon.setThreadPriority, "int", 3],
      [addon.setThreadAffinity, "int", 0]
    ]
    for (const [call, types, ...valid] of calls) {
      for (const [index, type] of types.split(" ").entries()) {
        for (const wrong of WRONG[type]) assert.throws(() => call(...valid.with(index, wrong)), TypeError)
      }
    }
    assert.throws(() => addon.setThreadPriority(7), TypeError)
    for (const id of [null, "1", -1, 0.5, 2 ** 32]) assert.throws(() => addon.setThreadPriority(3, id), TypeError)
    if (addon.features.scheduling) assert.equal(getSystemErrorName(addon.setThreadPriority(3, 2 ** 31 - 4)), "ESRCH")
    assert.ok(addon.setThreadAffinity() < 0 && addon.setThreadAffinity(2 ** 31 - 1) < 0)
    assert.throws(() => addon.Channel(true, () => {}), TypeError)
    for (const receiver of [{}, addon.Channel.prototype, Object.create(channel), undefined])
      assert.throws(() => channel.flush.call(receiver), TypeError)
  }),

  ...onEachDriver("arrays that do not fit the kind of request are refused", ({ channel, fd }) => {
    const [one, large] = [shared(1), shared(4 * MIB)]
    const many = (count, bytes) => new Array(count).fill(bytes)
    const requests = [[READ], [READ, one, one], [WRITE], [WRITE, ...many(1025, one)], [WRITE, ...many(512, large)]]
    for (const [kind, ...arrays] of [...requests, [SYNC, one], [3], [2 ** 31 - 1, one]])
      assert.throws(() => channel.submit(kind, 0, fd, 0, ...arrays), TypeError)
  }),

  ...onEachDriver("a detached array is an empty one", async ({ fd, perform }) => {
    const gone = detach(new Uint8Array(MIB))
    assert.deepEqual([await perform(READ, fd, 0, gone), await perform(WRITE, fd, 0, gone, gone)], [0, 0])
    assert.ok(addon.readCached(fd, gone, 0) <= 0)
    addon.discardPages(gone)
    assert.equal(addon.alignmentGap(gone), 0)
  }),

  ...onEachDriver("an array may be detached or shrunk while a request has it", async (tools) => {
    const { channel, fd, path, submit } = tools
    const ways = [
      [(size) => new Uint8Array(size), detach],
      [resizable, (bytes) => bytes.buffer.resize(0)]
    ]
    for (const [index, [make, takeAway]] of ways.entries()) {
      const [target, source] = [make(MIB), make(MIB).fill(index)]
      const results = Promise.all([submit(READ, fd, 2 * MIB, target), submit(WRITE, fd, 0, source)])
      takeAway(target)
      takeAway(source)
      // The memory is gone before the OS hears of the requests, so a pointer to it could not go unnoticed.
      await collect()
      channel.flush()
      const [read, written] = await results
      assert.deepEqual([getSystemErrorName(read), written], ["EFAULT", MIB])
      assert.ok(isAll(readFileSync(path).subarray(0, MIB), index))
    }
  }),

  ...onEachDriver("a request keeps shared memory that nothing else refers to", async (tools) => {
    const written = tools.submit(WRITE, tools.fd, 0, shared(MIB).fill(9))
    await collect()
    tools.channel.flush()
    assert.equal(await written, MIB)
    assert.ok(isAll(readFileSync(tools.path).subarray(0, MIB), 9))
  }),

  ...onEachDriver("a descriptor that is not open fails its requests", async ({ channel, path, perform }) => {
    const stale = openSync(path, "r+")
    // A thread that starts could be given the number, so one is started first.
    await perform(SYNC, stale, 0)
    closeSync(stale)
    for (const fd of [stale, 2 ** 31 - 1]) {
      channel.adopt(fd, true, false, false)
      const results = [
        await perform(READ, fd, 0, shared(1)),
        await perform(WRITE, fd, 0, shared(1)),
        await perform(SYNC, fd, 0),
        addon.mapFile(fd, 0, 1)
      ]
      assert.deepEqual(results.map(getSystemErrorName), ["EBADF", "EBADF", "EBADF", "EBADF"])
      channel.forget(fd)
      channel.forget(fd)
    }
  }),

  ...onEachDriver("positions are not cut to 32 bits, and the last ones move nothing", async ({ fd, perform }) => {
    const target = shared(8)
    assert.equal(await perform(READ, fd, 2 ** 32, target), 0)
    for (const far of [2n ** 63n - 1n, 2n ** 63n - 4n]) {
      assert.ok((await perform(READ, fd, far, target)) <= 0 && addon.readCached(fd, target, far) <= 0)
      assert.ok((await perform(WRITE, fd, far, target)) < 0)
    }
    assert.ok(isAll(target, 0))
  }),

  ...onEachDriver("far more requests than the OS's queue holds all complete", async ({ channel, fd, submit }) => {
    const target = shared(3000)
    const results = Array.from(target, (_, index) => submit(READ, fd, index, target.subarray(index, index + 1)))
    channel.flush()
    assert.ok((await Promise.all(results)).every((count) => count === 1) && isAll(target, 7))
  }),

  ...onEachDriver("a channel closes with requests in flight, even from its callback", async ({ driver, fd }) => {
    for (const fromCallback of [false, true]) {
      const channel = await new Promise((resolve) => {
        const close = () => resolve(opened.close() ?? opened)
        const opened = new addon.Channel(driver === "queue", close)
        opened.adopt(fd, true, false, false)
        for (let id = 0; id < 300; id++) opened.submit(READ, id, fd, 0, id % 2 ? shared(65536) : new Uint8Array(65536))
        opened.flush()
        if (!fromCallback) close()
      })
      await collect()
      for (const use of [() => channel.name(), () => channel.submit(SYNC, 0, fd, 0)]) assert.throws(use, /closed/)
      channel.flush()
      channel.forget(fd)
      channel.close()
    }
  }),

  ...onEachDriver("a worker is terminated with I/O in flight", async ({ driver, path }) => {
    for (let round = 0; round < 4; round++) {
      const worker = new Worker(BUSY, { workerData: [path, driver] })
      await once(worker, "message")
      assert.equal(await worker.terminate(), 1)
    }
  }),

  ...onEachDriver("the process exits with I/O in flight", ({ driver, path }) => {
    for (const [ending, code] of Object.entries({ exit: 7, "exit-with-worker": 7, throw: 1 })) {
      const options = { encoding: "utf8", timeout: 30_000 }
      const { status, stderr } = spawnSync(process.execPath, [BUSY, path, driver, ending], options)
      assert.equal(status, code, stderr)
      assert.match(stderr, ending === "throw" ? /Error: planted/ : /^$/)
    }
  }),

  mappings("a mapping that is empty, too large or past the end of its file is refused", ({ fd }) => {
    const ranges = [
      [1, 0],
      [0, 4 * MIB + 1],
      [4 * MIB, 1],
      [2 ** 32, 1],
      [1, 2 ** 32],
      [2n ** 63n - 1n, 2],
      [1, 2n ** 63n - 1n]
    ]
    for (const range of ranges) assert.equal(getSystemErrorName(addon.mapFile(fd, ...range)), "EINVAL")
  }),

  mappings("a released mapping reads as zeros, and its token goes stale", async ({ fd, path }) => {
    const useMapping = () => {
      const { buffer, offset, token } = addon.mapFile(fd, 70_001, 100_000)
      const views = [buffer, addon.attachMapping(token)].map((each) => new Uint8Array(each, offset))
      assert.ok(views.every((view) => view.length === 100_000 && isAll(view, 7)))
      views[0].fill(1)
      addon.discardPages(views[0])
      addon.detachFile(token)
      addon.detachFile(token)
      assert.ok(views.every((view) => isAll(view, 0)))
      return token
    }
    const stale = useMapping()
    await collect()
    for (const token of [stale, 0, 2 ** 53 - 1]) {
      addon.detachFile(token)
      assert.equal(addon.attachMapping(token), undefined)
    }
    assert.ok(isAll(readFileSync(path), 7))
  }),

  mappings("a mapping is released while another thread reads it", async ({ fd }) => {
    const reader = `
      import(${JSON.stringify(new URL("raw.mjs", import.meta.url))}).then(({ addon }) => {
        const { parentPort } = require("node:worker_threads")
        parentPort.on("message", (token) => {
          const view = new Uint8Array(addon.attachMapping(token))
          parentPort.postMessage("reading")
          while (Atomics.load(view, 0) === 7);
          parentPort.postMessage(view[0])
        })
      })`
    const worker = new Worker(reader, { eval: true })
    for (let round = 0; round < 50; round++) {
      const mapping = addon.mapFile(fd, 0, MIB)
      worker.postMessage(mapping.token)
      await once(worker, "message")
      addon.detachFile(mapping.token)
      assert.deepEqual(await once(worker, "message"), [0])
    }
    await worker.terminate()
  }),

  mappings("a thread's lock ends with the thread, though another still has its mapping", async ({ fd, path }) => {
    const holder = `
      import(${JSON.stringify(new URL("raw.mjs", import.meta.url))}).then(({ addon }) => {
        const { parentPort, workerData } = require("node:worker_threads")
        const fd = require("node:fs").openSync(workerData, "r+")
        globalThis.mapping = addon.mapFile(fd, 0, 1)
        parentPort.postMessage([addon.tryLockFile(fd, true), mapping.token])
        parentPort.on("message", (ending) => (ending === "exit" ? process.exit() : ending.is.wrong))
      })`
    for (const ending of ["kill", "exit", "throw"]) {
      const worker = new Worker(holder, { eval: true, workerData: path }).on("error", () => {})
      const [[taken, token]] = await once(worker, "message")
      const view = new Uint8Array(addon.attachMapping(token))
      assert.deepEqual([taken, addon.tryLockFile(fd, true)], [1, 0])

      if (ending === "kill") worker.terminate()
      else worker.postMessage(ending)
      await new Promise((resolve) => worker.on("exit", resolve))
      assert.deepEqual([ending, addon.tryLockFile(fd, true), view[0]], [ending, 1, 7])
      addon.releaseFileLock(fd)
      addon.detachFile(token)
    }
  }),

  mappings("a lock is released on its own file, though its descriptor's number is reused", ({ fd, path }) => {
    const first = openSync(path, "r+")
    const { token } = addon.mapFile(first, 0, 1)
    assert.equal(addon.tryLockFile(first, true), 1)
    closeSync(first)
    const second = openSync(`${path}2`, "w")
    addon.releaseFileLock(first)
    assert.equal(addon.tryLockFile(fd, true), 1)
    addon.releaseFileLock(fd)
    addon.detachFile(token)
    closeSync(second)
  }),

  {
    name: "through the layer, a transfer whose memory is detached fails and does not pass for whole",
    run: (signal) =>
      inFolder((folder) => {
        const program = Effect.gen(function* () {
          const file = yield* (yield* AsyncFile).open(join(folder, "file"))
          yield* file.write(0, new Uint8Array(3 * MIB))
          for (const method of ["write", "readInto"]) {
            const bytes = new Uint8Array(3 * MIB)
            const both = [Effect.flip(file[method](0, bytes)), Effect.sync(() => detach(bytes))]
            assert.equal((yield* Effect.all(both, { concurrency: 2 }))[0].code, "EFAULT")
          }
        })
        return runEffect(Effect.provide(Effect.scoped(program), NativePal.layer()), signal)
      })
  }
])
