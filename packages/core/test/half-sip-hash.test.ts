import { expect, it } from "vitest"
import { halfSipHash } from "../build/internal/mechanisms/shared/halfSipHash.js"

it("a map's hash is HalfSipHash-1-3", () => {
  // These are among the test vectors of Linux's `hsiphash`. The key and the message are the bytes 0, 1, 2 and so on.
  const words = Int32Array.of(0x03020100, 0x07060504)
  const hashes = [0, 1, 2].map((count) => halfSipHash(words[0], words[1], words, 0, count) >>> 0)
  expect(hashes).toEqual([0x5814c896, 0x7e059ea6, 0x577999b1])
})
