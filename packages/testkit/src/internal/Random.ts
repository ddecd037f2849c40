import { present } from "@effect-pal/core/backend/base"

const scramble = (value: number): number => {
  let mixed = Math.imul(value ^ (value >>> 16), 0x21f0aaad)
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97)
  return (mixed ^ (mixed >>> 15)) >>> 0
}

/** Adds a number to a hash. It has 30 bits, which V8 need not allocate. */
export const mix = (hash: number, value: number): number => scramble(Math.imul(hash, 0x9e3779b9) + value) >>> 2

export const mixText = (hash: number, text: string): number =>
  [...text].reduce((mixed, character) => mix(mixed, present(character.codePointAt(0), "no character is empty")), hash)

/** A small seeded generator (SplitMix32). It decides orderings, so it needs to be repeatable, not strong. */
export class Random {
  private state: number

  /** Generators with one seed and different `stream`s are unrelated, so using one more does not disturb the others. */
  constructor(seed: number, stream: number) {
    this.state = (seed % 2 ** 32) ^ Math.imul(Math.floor(seed / 2 ** 32) + stream, 0x85ebca6b)
    this.state = this.bits()
  }

  /** From 0 up to, but not including, 1. */
  next(): number {
    return this.bits() / 2 ** 32
  }

  below(bound: number): number {
    return Math.floor(this.next() * bound)
  }

  private bits(): number {
    this.state = (this.state + 0x9e3779b9) | 0
    return scramble(this.state)
  }
}
