// Only Deno uses the ring. Its whole-program case is in scripts/platforms/cases/stand-in.mjs.
import { expect, it } from "vitest"
import { RING_BYTES, throughRing } from "../build/internal/renameNews.js"

const hashOf = (ticket) => ticket.toString(16).padStart(64, "f")
const range = (from, length) => Array.from({ length }, (_, at) => from + at)

const follow = (toldBefore = 0) => {
  const ring = new SharedArrayBuffer(RING_BYTES)
  const count = new Int32Array(ring, 0, 1).fill(toldBefore)
  const heard = []
  const teller = throughRing(ring)()
  const reader = throughRing(ring)(
    (hash, ticket) => heard.push(hash === hashOf(ticket) ? ticket : "garbled"),
    () => heard.push("missed")
  )
  const hear = async (tickets) => {
    for (const ticket of tickets) teller.tell(hashOf(ticket), ticket)
    await reader.catchUp()
    return heard.splice(0)
  }
  return { count, hear, teller }
}

it.each([0, 2 ** 31 - 10, -10])(
  "a reader hears of 65,536 renames, and is told if it missed more, after %i",
  async (n) => {
    const { hear } = follow(n)
    expect((await hear(range(0, 65_536))).join()).toBe(range(0, 65_536).join())
    expect(await hear(range(0, 65_537))).toEqual(["missed"])
    expect([await hear([7]), await hear([])]).toEqual([[7], []])
  }
)

it("a rename that is half told hides no later one, and is heard of once it is whole", async () => {
  const { count, hear, teller } = follow()
  count[0] = 1
  expect(await hear([2])).toEqual([2])

  count[0] = 0
  teller.tell(hashOf(1), 1)
  count[0] = 2
  expect([await hear([]), await hear([])]).toEqual([[1, 2], []])
})
