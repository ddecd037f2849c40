/** A pool's Metrics, each as the function that updates it. */
import * as Metric from "effect/Metric"
import * as MetricBoundaries from "effect/MetricBoundaries"
import type { Settings } from "./fibers.js"

export type Update = (value: number) => void

export interface Instruments {
  gauge(name: string, description: string): Update
  histogram(name: string, description: string, buckets: Parameters<typeof MetricBoundaries.exponential>[0]): Update
}

/** Effect takes two histograms for one only if they share their boundaries. */
const boundariesOf = new WeakMap<object, MetricBoundaries.MetricBoundaries>()

export const instrumentsFor = (pool: string, _settings: Settings): Instruments => {
  const updateOf = <Type, State>(metric: Metric.Metric<Type, number, State>): Update => {
    const labelled = Metric.tagged(metric, "pool", pool)
    return (value) => labelled.unsafeUpdate(value, [])
  }
  return {
    gauge: (name, description) => updateOf(Metric.gauge(name, { description })),
    histogram(name, description, buckets) {
      const boundaries = boundariesOf.get(buckets) ?? MetricBoundaries.exponential(buckets)
      boundariesOf.set(buckets, boundaries)
      return updateOf(Metric.histogram(name, boundaries, description))
    }
  }
}
