/** Shared libraries through `koffi`. */
import { basename } from "node:path"
import { type LibraryBackend, Throttle } from "@effect-pal/core/backend/thread"
import { startedWith } from "@effect-pal/node/backend/thread"
import { loadAddon } from "./addon.js"
import { callOffLoop, loadKoffi } from "./koffi.js"
import { TextCalls } from "./TextCalls.js"

/** The types that koffi calls something else. */
const NAMES: Readonly<Record<string, string>> = {
  size: "size_t",
  string: "str",
  pointer: "void *",
  bytes: "const void *",
  output: "void *"
}
const nameOf = (type: string): string => NAMES[type] ?? type

/** An empty buffer has no address, and many C functions give null a meaning of its own. */
const NO_BYTES = new Uint8Array(new ArrayBuffer(16))
const withAddress = (input: unknown): unknown =>
  ArrayBuffer.isView(input) && input.byteLength === 0 && input.buffer.byteLength === 0 ? NO_BYTES : input

const ALSO_IN_NODE = /^lib(z|zstd|brotli\w+|ssl|crypto|uv|cares|nghttp[23]|ngtcp2|sqlite3|icu\w+)\.so\b/

/**
 * Node exports its own build of these, and the loader would mix the two. For other libraries `RTLD_DEEPBIND` does more
 * harm than good: it bypasses a preloaded `malloc`, and the program's `environ`.
 */
const needsOwnSymbols = (path: string): boolean =>
  process.platform === "linux" && ALSO_IN_NODE.test(basename(path)) && !startedWith.LD_PRELOAD

/** koffi takes a whole stack for each call as it is queued, so it gets only enough to keep libuv's threads busy. */
const makeTurns = (): Throttle => {
  const sizes = [startedWith, process.env].map((env) => Number.parseInt(env.UV_THREADPOOL_SIZE ?? "", 10) || 4)
  return new Throttle(Math.max(4, ...sizes) + 4, Number.POSITIVE_INFINITY, "C calls")
}

let turns: Throttle | undefined
let textCalls: TextCalls | undefined

export const libraries: LibraryBackend = {
  async load(path) {
    const [addon, koffi] = [loadAddon(), loadKoffi()]
    const library = koffi.load(path, { deep: needsOwnSymbols(path) })
    // A library may have started threads, or left code to run when a thread ends, and nothing tells of either.
    if (!addon.keepLibrary(path)) throw new Error("the system cannot keep it loaded")

    return {
      function(name, { parameters, result }) {
        const found = library.func(name, nameOf(result), parameters.map(nameOf))
        const call = (inputs: Array<unknown>) => found(...inputs.map(withAddress))
        if (result !== "string") return { call, callAsync: (inputs) => callOffLoop(found, inputs.map(withAddress)) }

        // Where the addon cannot make the call, only this thread can both make it and copy its result in time.
        if (parameters.length > addon.textCall.maxParameters) return { call, callAsync: async (inputs) => call(inputs) }

        textCalls ??= new TextCalls(koffi, addon.textCall)
        const [calls, address] = [textCalls, library.symbol(name)]
        return { call, callAsync: (inputs) => calls.call(address, parameters, inputs.map(withAddress)) }
      },
      variable(name, type) {
        const address = library.symbol(name)
        return {
          get: () => koffi.decode(address, nameOf(type)),
          set: (value) => koffi.encode(address, nameOf(type), value)
        }
      },
      inTurn(call) {
        turns ??= makeTurns()
        return turns.run(call)
      },
      addressOf: (bytes) => koffi.address(bytes)
    }
  }
}
