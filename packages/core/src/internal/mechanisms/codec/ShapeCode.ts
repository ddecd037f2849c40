/**
 * Makes functions for the shapes that are used often. V8 reads and writes a property several times faster where its key
 * is in the code. Where making code is forbidden, every shape stays on the plain path.
 */

/** Making a function costs about as much as going without it this many times. */
export const USES_BEFORE_CODE = 512
const MAX_FUNCTIONS = 128

let isAllowed = true

export class ShapeCode {
  private made = 0

  /** `statement` is given each key as a string literal, so a key is never code. Undefined past the limit. */
  make<F>(
    parameters: string,
    keys: ReadonlyArray<string>,
    statement: (literal: string, index: number) => string
  ): F | undefined {
    if (!isAllowed || this.made === MAX_FUNCTIONS) return undefined
    this.made++
    const body = keys.map((key, index) => statement(JSON.stringify(key), index))
    try {
      return new Function(parameters, `"use strict"\n${body.join("\n")}`) as F
    } catch (error) {
      isAllowed = !(error instanceof EvalError)
      return undefined
    }
  }
}
