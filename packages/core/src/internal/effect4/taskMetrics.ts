/** Carries a task's metric updates to the registry of its caller. */
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Metric from "effect/Metric"
import { present } from "../mechanisms/base/invariant.js"
import type { WireUpdate } from "../mechanisms/transport/wireRequests.js"
import type { Settings } from "./fibers.js"

type Metadata = Metric.Metric.Metadata<unknown, unknown>

/** A series, and its state before any update, which tells how it was set up. */
interface Series extends Omit<Metadata, "hooks"> {
  readonly key: string
  readonly state: unknown
}

/** Effect keeps a summary's window private. This one serves if the caller has not used the summary before the task. */
const WINDOW = { maxAge: "10 minutes", maxSize: 1024 } as const

/** Code that starts a runtime of its own uses the thread's default registry, unless that is its caller's too. */
export const forwardMetrics = <A, E, R>(
  effect: Effect.Effect<A, E, R>,
  onUpdate: (series: unknown, update: WireUpdate) => void,
  sharesModules: boolean
): Effect.Effect<A, E, R> => {
  const registry: Metric.MetricRegistry = sharesModules
    ? new Map()
    : Context.get(Context.empty(), Metric.MetricRegistry)
  const set = registry.set.bind(registry)

  registry.set = (key, metadata) => {
    const { hooks, ...identity } = metadata
    let series: Series | undefined
    const forward = (operation: WireUpdate[0]) => (value: unknown, context: Settings) => {
      series ??= { ...identity, key, state: hooks.get(context) }
      hooks[operation](value, context)
      onUpdate(series, [operation, value])
    }
    // The caller of `set` goes on to use the object that it passed.
    return set(
      key,
      Object.assign(metadata, { hooks: { get: hooks.get, update: forward("update"), modify: forward("modify") } })
    )
  }
  for (const [key, metadata] of registry) registry.set(key, metadata)
  return Effect.provideService(effect, Metric.MetricRegistry, registry)
}

const metricOf = ({ attributes, description, id, state, type }: Series): Metric.Metric<never, unknown> => {
  const options = { attributes, description }
  if (type === "Counter") {
    const { count, incremental } = state as Metric.CounterState<number | bigint>
    return Metric.counter(id, { ...options, incremental, bigint: (typeof count === "bigint") as false })
  }
  if (type === "Gauge") {
    const { value } = state as Metric.GaugeState<number | bigint>
    return Metric.gauge(id, { ...options, bigint: (typeof value === "bigint") as false })
  }
  if (type === "Frequency") {
    const preregisteredWords = [...(state as Metric.FrequencyState).occurrences.keys()]
    return Metric.frequency(id, { ...options, preregisteredWords })
  }
  if (type === "Histogram") {
    const boundaries = (state as Metric.HistogramState).buckets.map(([bound]) => bound)
    return Metric.histogram(id, { ...options, boundaries })
  }
  const quantiles = (state as Metric.SummaryState).quantiles.map(([quantile]) => quantile)
  return Metric.summaryWithTimestamp(id, { ...options, ...WINDOW, quantiles })
}

export const updateMetric = (settings: Settings, wire: unknown, updates: ReadonlyArray<WireUpdate>): void => {
  const series = wire as Series
  const registry = Context.get(settings, Metric.MetricRegistry)
  // Reading a metric registers it. The series has all its attributes already, so the caller's are left out.
  if (!registry.has(series.key)) metricOf(series).valueUnsafe(Context.make(Metric.MetricRegistry, registry))

  const { hooks } = present(registry.get(series.key), "reading a metric registers it")
  for (const [operation, value] of updates) hooks[operation](value, settings)
}
