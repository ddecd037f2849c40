/** What makes one run of a test differ from another, and the text that stands for it. */
import { invalid } from "@effect-pal/core/backend/thread"
import type { Site } from "../Faults.js"
import type { Reorderings } from "../steps/Order.js"

export interface Plan {
  readonly seed: number
  /** In a sweep, which operation its fault strikes, from 1. Otherwise 0. */
  readonly point: number
  /** The only faults that strike. Without it, the rules and the seed decide. */
  readonly sites?: ReadonlyArray<Site> | undefined
  /** Without it, the seed decides the order. */
  readonly reorderings?: Reorderings | undefined
}

type Pair = readonly [number, number]

const RADIX = 36
const NUMBER = "[0-9a-z]{1,11}"
const PAIRS = `(?:_${NUMBER}\\.${NUMBER})*`
const FORMAT = new RegExp(`^(\\d{1,16})(?:p(\\d{1,9}))?(?:-f(${PAIRS}))?(?:-r(${PAIRS}))?$`)

const writePairs = (mark: string, pairs: Iterable<Pair> | undefined): string =>
  pairs === undefined
    ? ""
    : `-${mark}${Array.from(pairs, (pair) => `_${pair.map((number) => number.toString(RADIX)).join(".")}`).join("")}`

const readPairs = (text: string | undefined): Array<Pair> | undefined =>
  text
    ?.split("_")
    .slice(1)
    .map((pair) => pair.split(".").map((number) => Number.parseInt(number, RADIX)) as unknown as Pair)

/** It needs no quotes in a shell. */
export const writePlan = ({ point, reorderings, seed, sites }: Plan): string => {
  const faults = sites?.map(({ nth, series }): Pair => [series, nth])
  return `${seed}${point === 0 ? "" : `p${point}`}${writePairs("f", faults)}${writePairs("r", reorderings)}`
}

/** Throws `InvalidArgument`. */
export const readPlan = (operation: string, argument: string, text: unknown): Plan => {
  const [, seed, point = "0", faults, order] = (typeof text === "string" && FORMAT.exec(text)) || []
  if (seed === undefined) throw invalid(operation, argument, "the text that a SeedFailure gave", text)

  const sites = readPairs(faults)?.map(([series, nth]) => ({ series, nth }))
  const reorderings = order === undefined ? undefined : new Map(readPairs(order))
  return { seed: Number(seed), point: Number(point), sites, reorderings }
}
