/** The choices that make a random program, all decided by one seed. */
export class Dice {
  private state: number

  constructor(seed: number) {
    this.state = Math.imul(seed, 0x9e3779b1)
  }

  below(limit: number): number {
    this.state = (Math.imul(this.state, 1_664_525) + 1_013_904_223) >>> 0
    const mixed = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b) >>> 0
    return Math.floor((mixed / 2 ** 32) * limit)
  }

  pick(...choices) {
    return choices[this.below(choices.length)]
  }

  /** Now and then one of the `odd` ones. */
  mostly(usual, ...odd) {
    return this.below(8) > 0 ? usual : this.pick(...odd)
  }

  /** Calls one of the functions, each as often as its weight says. */
  weighted(...choices: Array<[weight: number, make: () => unknown]>) {
    return this.pick(...choices.flatMap(([weight, make]) => new Array(weight).fill(make)))()
  }

  several(most: number, make) {
    return Array.from({ length: this.below(most + 1) }, () => make())
  }

  flags(...names: Array<string>) {
    return Object.fromEntries(names.map((name) => [name, this.pick(true, false)]))
  }

  bytes(most: number): Uint8Array {
    const first = this.below(256)
    return new Uint8Array(this.below(this.pick(4, 12, most))).map((_, index) => first + (index % 251))
  }
}
