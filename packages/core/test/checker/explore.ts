// Visits every interleaving of a few threads' accesses to shared memory, with a kill of one thread at every step.
//
// A thread is a plain function. To find its next access it is run again from the start, on the results that it has
// seen. A state is the memory and what each thread has seen; states are told apart by a 53-bit hash. Memory is
// sequentially consistent, as Atomics are.
import { performWith } from "./memory.js"

const FRONTIER = Symbol("frontier")
export const BLOCKED = Symbol("blocked")

let replay: { seen: string; take(step, address): unknown } | undefined

/** One indivisible step of a scenario's own. It may give `BLOCKED`, having changed nothing. */
export const atomically = (step, address = undefined) => {
  const result = replay.take(step, address)
  replay.seen += `,${result}`
  return result
}

/**
 * Declares that a method leaves nothing behind in its thread but its result, so the ways to one result are one state.
 * A result that `isRetry` is as if the call had not happened.
 */
export const summarize = (Class, name, isRetry = (_) => false) => {
  const method = Class.prototype[name]
  Class.prototype[name] = function (...args) {
    const before = replay?.seen
    const result = method.apply(this, args)
    if (replay !== undefined) replay.seen = isRetry(result) ? before : `${before}|${JSON.stringify(result)}`
    return result
  }
}

const random = (() => {
  let state = 1n
  return () => {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n)
    return Number(state >> 32n) | 0
  }
})()

/** Words by address, with a hash that follows each change and a way back. */
class Memory {
  words = new Map()
  scratch = undefined
  trail = []
  high = 0
  low = 0
  private readonly keys = new Map()

  get = (address) => this.words.get(address) ?? 0

  set(address, value) {
    this.trail.push(address, this.get(address))
    this.write(address, value)
  }

  undo(length) {
    while (this.trail.length > length) {
      const value = this.trail.pop()
      this.write(this.trail.pop(), value)
    }
  }

  private write(address, value) {
    this.toggle(address, this.get(address))
    this.toggle(address, value)
    this.words.set(address, value)
  }

  private toggle(address, value) {
    if (value === 0 || (address >= this.scratch?.from && address < this.scratch?.to)) return
    const byValue = this.keys.get(address) ?? this.keys.set(address, new Map()).get(address)
    const key = byValue.get(value) ?? byValue.set(value, [random(), random()]).get(value)
    this.high ^= key[0]
    this.low ^= key[1]
  }
}

const newPlace = (fields) => ({ high: random(), low: random(), after: new Map(), ...fields })

/** The places that one thread can be at, found as they are needed. One run finds a whole row of minor steps. */
const placesOf = (body, memory, isMinor) => {
  const known = new Map()
  const root = newPlace({ results: [], count: 0 })
  const reach = (from, last) => {
    const results = from === root ? [] : [...from.results.slice(0, from.count), last]
    const trail = memory.trail.length
    let [used, previous, stopped] = [0, from, false]
    const arrive = (key, fields) => {
      const isNew = !known.has(key)
      if (isNew) known.set(key, newPlace({ results, count: used, ...fields }))
      previous.after.set(results.at(-1), known.get(key))
      previous = known.get(key)
      return isNew
    }
    const take = (step, address) => {
      if (used === results.length) {
        stopped ||= !arrive(replay.seen, { step, isMinor: isMinor(address) }) || !previous.isMinor || from === root
        if (stopped) throw FRONTIER
        results.push(step(memory))
      }
      return results[used++]
    }
    replay = { seen: "", take }
    performWith(atomically)
    try {
      const result = body()
      if (!stopped) arrive(`done ${JSON.stringify(result)}`, { result })
    } catch (error) {
      if (!stopped) throw error
    } finally {
      replay = undefined
      memory.undo(trail)
    }
    return from.after.get(last)
  }
  return { start: reach(root, undefined), next: (place, result) => place.after.get(result) ?? reach(place, result) }
}

/**
 * `scenario` sets the memory up, and gives:
 * - `threads`: functions. The first can be killed, if there is an `afterKill`.
 * - `afterKill`: what its parent does then, beside the other threads. Others can ask with `isDead`.
 * - `switchesAt`: if given, threads are switched only before accesses to these addresses. The kill still comes anywhere.
 * - `scratch`: a range of addresses whose words tell states apart only as far as its `digest` says.
 * - `atEnd`: checks the memory and the threads' results once all have ended. A killed one's result is "killed".
 *
 * Throws what a thread or `atEnd` throws, or if threads block for good. Gives the number of states.
 */
export const explore = (scenario) => {
  const memory = new Memory()
  const direct = () => performWith((step) => step(memory))
  const DEAD = -1
  direct()
  const { afterKill, atEnd, scratch, switchesAt, threads } = scenario({ isDead: (now) => now.get(DEAD) === 1 })
  memory.scratch = scratch
  const isMinor = (address) => address !== undefined && switchesAt?.includes(address) === false
  const machines = [...threads, ...(afterKill ? [afterKill] : [])].map((body) => placesOf(body, memory, isMinor))
  const places = machines.map(({ start }) => start)
  const killed = newPlace({ result: "killed" })
  const visited = new Set()

  const moveTo = (index, place, trail) => {
    const before = places[index]
    places[index] = place
    if (place.isMinor) {
      const middle = memory.trail.length
      if (index === 0) kill(middle)
      moveTo(index, machines[index].next(place, place.step(memory)), middle)
    } else {
      visit()
    }
    places[index] = before
    memory.undo(trail)
  }

  const visit = () => {
    let { high, low } = memory
    low ^= scratch?.digest(memory) ?? 0
    for (const place of places) {
      high ^= place.high
      low ^= place.low
    }
    const hash = (high >>> 11) * 2 ** 32 + (low >>> 0)
    if (visited.has(hash)) return
    visited.add(hash)
    const trail = memory.trail.length
    const active = places[0] === killed ? places.length : threads.length
    let waiting = 0
    let moved = false
    for (let index = 0; index < active; index++) {
      const place = places[index]
      if (place.step === undefined) continue
      const result = place.step(memory)
      if (result === BLOCKED) waiting++
      else moveTo(index, machines[index].next(place, result), trail)
      moved ||= result !== BLOCKED
    }
    if (!moved) {
      if (waiting > 0) throw new Error("A thread is blocked for good")
      direct()
      atEnd(places.map(({ result }) => result))
      memory.undo(trail)
    }
    kill(trail)
  }

  const kill = (trail) => {
    if (afterKill === undefined || places[0].step === undefined) return
    memory.set(DEAD, 1)
    moveTo(0, killed, trail)
  }

  visit()
  return visited.size
}
