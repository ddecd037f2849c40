/** Set by `npm run test:exhaustive`, which adds the runs that take too long for `npm test`. */
export const isExhaustive = process.env.PAL_EXHAUSTIVE === "1"
