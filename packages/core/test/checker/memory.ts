// Stand-ins for shared memory, and the built code loaded on top of them. Each access becomes one call of `perform`.
import { join } from "node:path"
import { buildSync } from "esbuild"

let perform: (step, address?: number) => unknown
export const performWith = (handler) => {
  perform = handler
}

let nextBase = 0

class Shared {
  base = nextBase
  constructor(readonly byteLength) {
    nextBase += byteLength / 4 + 1
  }
}

// A step is a function of the memory, which has `get` and `set` for words by address.
const scalar = { load: (memory, at) => memory.get(at), store: (memory, at, value) => memory.set(at, value) }
const long = {
  load: (memory, at) => (BigInt(memory.get(at + 1)) << 32n) | BigInt(memory.get(at) >>> 0),
  store(memory, at, value) {
    memory.set(at, Number(BigInt.asIntN(32, value)))
    memory.set(at + 1, Number(BigInt.asIntN(32, value >> 32n)))
  }
}

const viewOf = (Real, words, { load, store }) =>
  function View(buffer, ...rest) {
    if (!(buffer instanceof Shared)) return new Real(buffer, ...rest)
    const addressOf = (index) => buffer.base + index * words
    const read = (index) => perform((memory) => load(memory, addressOf(index)), addressOf(index))
    const write = (index, value) => perform((memory) => void store(memory, addressOf(index), value), addressOf(index))
    const members = {
      buffer,
      length: buffer.byteLength / 4 / words,
      addressOf,
      fill(value, from, to) {
        for (let index = from; index < to; index++) write(index, value)
      },
      change: (index, update, isBlind = false) =>
        perform((memory) => {
          const old = load(memory, addressOf(index))
          store(memory, addressOf(index), update(old))
          return isBlind ? undefined : old
        }, addressOf(index))
    }
    return new Proxy(members, {
      get: (_, key) => members[key] ?? read(Number(key)),
      set: (_, key, value) => write(Number(key), value) ?? true
    })
  }

export const globals = {
  SharedArrayBuffer: Shared,
  Int32Array: viewOf(Int32Array, 1, scalar),
  Float64Array: viewOf(Float64Array, 2, scalar),
  BigInt64Array: viewOf(BigInt64Array, 2, long),
  Atomics: {
    load: (view, index) => view[index],
    store: (view, index, value) => void view.change(index, () => value),
    add: (view, index, amount) => view.change(index, (old) => old + amount),
    or: (view, index, bits) => view.change(index, (old) => old | bits),
    exchange: (view, index, value) => view.change(index, () => value),
    swapBlindly: (view, index, expected, value) => view.change(index, (old) => (old === expected ? value : old), true),
    compareExchange: (view, index, expected, value) => view.change(index, (old) => (old === expected ? value : old))
  }
}

/** Words for a scenario's own bookkeeping. */
export const sharedWords = (count) => new globals.Int32Array(new Shared(count * 4))

/** Loads built modules of core, with a bug planted in their text if one is given. */
export const load = (modules, bug?: [string, string]) => {
  const contents = modules.map((name) => `export * from "./${name}.js"`).join("\n")
  const resolveDir = join(import.meta.dirname, "../../build/internal/mechanisms")
  const options = { stdin: { contents, resolveDir }, bundle: true, write: false, format: "iife", globalName: "built" }
  let text = buildSync({ ...options, logLevel: "error" }).outputFiles[0].text
  if (bug !== undefined) {
    if (text.split(bug[0]).length !== 2) throw new Error(`The code must have this once: ${bug[0]}`)
    text = text.replace(...bug)
  }
  // A thread that ignores what a swap found is in the same state either way.
  text = text.replace(/^( *)Atomics\.compareExchange\(/gm, "$1Atomics.swapBlindly(")
  return new Function(...Object.keys(globals), `${text}; return built`)(...Object.values(globals))
}
