/**
 * The arrays of one `callAsync`. JavaScript goes on meanwhile, and shrinking a resizable array takes its pages away at
 * once. So C is lent a copy of such an array.
 *
 * 1. Views of one buffer are lent as views of one copy, so they overlap as they did.
 * 2. Only the bytes that C changed are copied back, since other calls may be writing to the rest.
 * 3. Any other array is lent as it is, because C may keep its address or give out pointers into it. `Task.transfer`
 *    does not move it meanwhile. The runtime's own transfer leaves its memory in place for the new owner, and fails the call.
 */
import { InvalidArgument } from "../../../PalError.js"
import type { Signature } from "../../../SharedLibrary.js"
import { hasLostMemory } from "../../mechanisms/codec/instances.js"
import { allocate, copyBytes, copyChanges, copyOf } from "../../mechanisms/memory/copy.js"
import { lend } from "../../mechanisms/memory/loans.js"

/** A copy is aligned as its array is, up to what `malloc` gives. */
const ALIGNMENT = 16

export const lostMemory = (operation: string, argument: string): InvalidArgument =>
  new InvalidArgument({ operation, argument, problem: "was detached or shrunk" })

const needsCopy = ({ buffer }: Uint8Array): boolean =>
  (buffer as { resizable?: boolean }).resizable === true && buffer.byteLength > 0

interface Loan {
  readonly index: number
  readonly array: Uint8Array
  readonly sizeBytes: number
  readonly isCopied: boolean
  copy?: Uint8Array
  /** What an `output` held when it was copied. */
  before?: Uint8Array
}

export class LentArrays {
  /** Call once, however the call has ended. */
  readonly end: () => void
  private readonly loans: Array<Loan> = []

  /** `values` are the arguments once checked, with a view in place of each handle. */
  constructor(
    private readonly operation: string,
    private readonly parameters: Signature["parameters"],
    private readonly values: Array<unknown>
  ) {
    for (const [index, type] of parameters.entries()) {
      if (type !== "bytes" && type !== "output") continue
      const array = values[index] as Uint8Array
      const isCopied = needsCopy(array)
      this.loans.push({ index, array, sizeBytes: array.length, isCopied })
    }
    this.end = lend(this.loans.map(({ array }) => array))
  }

  /** Gives the arguments for C. Throws `InvalidArgument`. */
  lend(): Array<unknown> {
    this.checkWhole()
    for (const { array, isCopied, copy } of this.loans) {
      if (!isCopied || copy !== undefined) continue
      this.copyTogether(this.loans.filter((loan) => loan.isCopied && loan.array.buffer === array.buffer))
    }
    return this.values
  }

  /** Call once C has returned. Throws `InvalidArgument`. */
  takeBack(): void {
    this.checkWhole()
    for (const { array, copy, before } of this.loans)
      if (copy !== undefined && before !== undefined) copyChanges(before, copy, array)
  }

  /** Makes a pointer into a copy, or just past it, point to that place in the array. */
  redirect(pointer: unknown, addressOf: (bytes: Uint8Array) => bigint): unknown {
    if (typeof pointer !== "bigint") return pointer
    for (const { array, copy } of this.loans) {
      if (copy === undefined) continue
      const offset = pointer - addressOf(copy)
      if (offset >= 0 && offset <= copy.length) return addressOf(array) + offset
    }
    return pointer
  }

  private copyTogether(loans: ReadonlyArray<Loan>): void {
    const first = Math.min(...loans.map(({ array }) => array.byteOffset))
    const start = first - (first % ALIGNMENT)
    const end = Math.max(...loans.map(({ array, sizeBytes }) => array.byteOffset + sizeBytes))
    // One byte more, so that the end of one copy is never the start of another.
    const { buffer } = allocate(end - start + 1)

    for (const loan of loans) {
      const { array, index, sizeBytes } = loan
      const source = new Uint8Array(array.buffer, array.byteOffset, sizeBytes)
      this.values[index] = loan.copy = new Uint8Array(buffer, array.byteOffset - start, sizeBytes)
      copyBytes(source, loan.copy, 0)
      if (this.parameters[index] === "output") loan.before = copyOf(source)
    }
  }

  private checkWhole(): void {
    for (const { array, index, sizeBytes } of this.loans) {
      if (array.length < sizeBytes || hasLostMemory(array)) throw lostMemory(this.operation, `argument ${index + 1}`)
    }
  }
}
