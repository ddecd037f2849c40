/** A pool's Metrics, each as the function that updates it. */
import * as Metric from "effect/Metric"
import type { Settings } from "./fibers.js"

export type Update = (value: number) => void

export interface Instruments {
  gauge(name: string, description: string): Update
  histogram(name: string, description: string, buckets: Parameters<typeof Metric.exponentialBoundaries>[0]): Update
}

/** The settings have the registry, and any further attributes. */
export const instrumentsFor = (pool: string, settings: Settings): Instruments => {
  const attributes = { pool }
  const updateOf =
    <State>(metric: Metric.Metric<number, State>): Update =>
    (value) =>
      metric.updateUnsafe(value, settings)
  return {
    gauge: (name, description) => updateOf(Metric.gauge(name, { attributes, description })),
    histogram: (name, description, buckets) =>
      updateOf(Metric.histogram(name, { attributes, description, boundaries: Metric.exponentialBoundaries(buckets) }))
  }
}
