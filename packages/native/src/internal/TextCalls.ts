/** Asynchronous calls of functions that return a string, which the addon copies on the thread that made the call. */
import type { Addon } from "./addon.js"
import { callOffLoop, type Koffi } from "./koffi.js"

const WORD_BYTES = 8

const isFloating = (type: string): boolean => type === "float" || type === "double"

export class TextCalls {
  private readonly callForText: Parameters<typeof callOffLoop>[0]
  private readonly freeText: (text: bigint) => void
  /** The memory of the calls under way, of which koffi and C know only the addresses. */
  private readonly held = new Set<unknown>()

  constructor(
    private readonly koffi: Koffi,
    { call, free }: Addon["textCall"]
  ) {
    this.callForText = koffi.decode(call, koffi.proto("bool", ["void *", "void *", "uint32", "uint32", "void *"]))
    this.freeText = koffi.decode(free, koffi.proto("void", ["void *"]))
  }

  async call(address: unknown, parameters: ReadonlyArray<string>, inputs: Array<unknown>): Promise<string | null> {
    const values = inputs.map((input) => (typeof input === "string" ? Buffer.from(`${input}\0`) : input))
    const words = this.toWords(parameters, values)
    const floating = parameters.reduce((bits, type, index) => (isFloating(type) ? bits + 2 ** index : bits), 0)
    const text = new BigUint64Array(new ArrayBuffer(WORD_BYTES))

    const memory = [values, words]
    this.held.add(memory)
    try {
      const isCopied = await callOffLoop(this.callForText, [address, words, parameters.length, floating, text])
      if (!isCopied) throw new RangeError("There is no memory for the string that C returned")
      return text[0] === 0n ? null : this.koffi.decode.string(text[0])
    } finally {
      this.held.delete(memory)
      this.freeText(text[0])
    }
  }

  private toWords(parameters: ReadonlyArray<string>, values: ReadonlyArray<unknown>): BigUint64Array {
    const buffer = new ArrayBuffer(WORD_BYTES * parameters.length)
    const words = new BigUint64Array(buffer)
    for (const [index, value] of values.entries()) {
      if (parameters[index] === "float") new Float32Array(buffer)[2 * index] = value as number
      else if (parameters[index] === "double") new Float64Array(buffer)[index] = value as number
      else if (ArrayBuffer.isView(value)) words[index] = this.koffi.address(value)
      else words[index] = BigInt((value ?? 0) as number | bigint | boolean)
    }
    return words
  }
}
