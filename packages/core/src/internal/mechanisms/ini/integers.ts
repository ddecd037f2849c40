/** The integer in an INI value. */
import { present } from "../base/invariant.js"

/** Decimal or `0x`. Undefined unless that is the whole text, and a number holds it exactly. */
export const exactInteger = (text: string): number | undefined => {
  const [, sign, digits] = /^([+-]?)(0x[0-9a-f]+|\d+)$/i.exec(text) ?? []
  const size = Number(digits)
  if (!Number.isSafeInteger(size)) return undefined
  return sign === "-" ? 0 - size : size
}

/** As Windows reads it: the digits at the start, in signed 32 bits. */
export const leadingInteger = (text: string): number => {
  const [, sign, hexadecimal, decimal] = present(
    /^([+-]?)(?:0[xX]([0-9a-fA-F]+)|(\d*))/.exec(text),
    "any text starts with none or more digits"
  )
  const base = hexadecimal === undefined ? 10 : 16
  let result = 0
  for (const digit of hexadecimal ?? decimal) result = (Math.imul(result, base) + Number.parseInt(digit, base)) | 0
  return sign === "-" ? -result | 0 : result
}
