/** The whole milliseconds are converted apart, since a double at a real date has no room for nanoseconds. */
export const nanosAt = (millis: number): bigint =>
  BigInt(Math.floor(millis)) * 1_000_000n + BigInt(Math.round((millis - Math.floor(millis)) * 1e6))
