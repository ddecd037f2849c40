/** Carries a task's metric updates to its caller. Effect 3 has one registry on each thread. */
import * as Duration from "effect/Duration"
import type * as Effect from "effect/Effect"
import * as Metric from "effect/Metric"
import * as MetricBoundaries from "effect/MetricBoundaries"
import type * as MetricHook from "effect/MetricHook"
import * as MetricKey from "effect/MetricKey"
import * as MetricKeyType from "effect/MetricKeyType"
import * as MetricLabel from "effect/MetricLabel"
import * as Option from "effect/Option"
import type { WireUpdate } from "../mechanisms/transport/wireRequests.js"
import type { Settings } from "./fibers.js"

type Key = MetricKey.MetricKey.Untyped
type Hook = MetricHook.MetricHook<unknown, unknown>

const registry = Metric.globalMetricRegistry as unknown as { get(key: Key): Hook }

/** The runtime's own counts of fibers are about its thread. */
const OF_THE_RUNTIME = /^effect_fiber_/

const describeType = (type: Key["keyType"]): readonly [kind: string, options: object] => {
  if (MetricKeyType.isCounterKey(type)) return ["counter", { bigint: type.bigint, incremental: type.incremental }]
  if (MetricKeyType.isGaugeKey(type)) return ["gauge", { bigint: type.bigint }]
  if (MetricKeyType.isFrequencyKey(type)) return ["frequency", { preregisteredWords: type.preregisteredWords }]
  if (MetricKeyType.isHistogramKey(type)) return ["histogram", { bounds: type.boundaries.values.map(String) }]
  const { error, maxAge, maxSize, quantiles } = type as MetricKeyType.MetricKeyType.Summary
  return ["summary", { error, maxAge: String(Duration.toMillis(maxAge)), maxSize, quantiles }]
}

/** A key as JSON, which has no Infinity, so the numbers that may be that are text. */
const seriesOf = ({ description, keyType, name, tags }: Key): string =>
  JSON.stringify([
    name,
    Option.getOrNull(description),
    tags.map(({ key, value }) => [key, value]),
    ...describeType(keyType)
  ])

const keyOf = (series: string): Key => {
  const [name, text, tags, kind, options] = JSON.parse(series)
  const description = text ?? undefined
  const makers: Record<string, () => Key> = {
    counter: () => MetricKey.counter(name, { ...options, description }),
    gauge: () => MetricKey.gauge(name, { ...options, description }),
    frequency: () => MetricKey.frequency(name, { ...options, description }),
    histogram: () => MetricKey.histogram(name, MetricBoundaries.fromIterable(options.bounds.map(Number)), description),
    summary: () => MetricKey.summary({ ...options, name, description, maxAge: Number(options.maxAge) })
  }
  const labels = tags.map(([key, value]: [string, string]) => MetricLabel.make(key, value))
  return MetricKey.taggedWithLabels(makers[kind](), labels)
}

/** A simulated thread updates its caller's registry as it is. */
export const forwardMetrics = <A, E, R>(
  effect: Effect.Effect<A, E, R>,
  onUpdate: (series: unknown, update: WireUpdate) => void,
  sharesModules: boolean
): Effect.Effect<A, E, R> => {
  if (sharesModules) return effect
  const get = registry.get.bind(registry)
  const forwarding = new WeakMap<Hook, Hook>()

  registry.get = (key) => {
    const hook = get(key)
    if (OF_THE_RUNTIME.test(key.name)) return hook
    let forwarder = forwarding.get(hook)
    if (forwarder === undefined) {
      const series = seriesOf(key)
      const forward = (operation: WireUpdate[0]) => (value: unknown) => {
        hook[operation](value)
        onUpdate(series, [operation, value])
      }
      forwarder = { ...hook, update: forward("update"), modify: forward("modify") }
      forwarding.set(hook, forwarder)
    }
    return forwarder
  }
  return effect
}

/** The hooks of the series that tasks have updated, and their names. */
const hooks = new Map<string, Hook>()
const names = new Set<string>()

const comparesByIdentity = ({ keyType }: Key): boolean =>
  MetricKeyType.isHistogramKey(keyType) || MetricKeyType.isSummaryKey(keyType)

/**
 * Effect takes two histograms or summaries for one only if they share the very array of their bounds, which a key that
 * has crossed cannot. So the program's own key is used if it came first, and is led to this series if it comes later.
 */
const hookOf = (series: string): Hook => {
  const key = keyOf(series)
  if (!comparesByIdentity(key)) return registry.get(key)

  if (names.size === 0) {
    const get = registry.get.bind(registry)
    registry.get = (other) => (names.has(other.name) ? hooks.get(seriesOf(other)) : undefined) ?? get(other)
  }
  names.add(key.name)
  const isSame = ({ metricKey }: { metricKey: Key }) => metricKey.name === key.name && seriesOf(metricKey) === series
  return registry.get(Metric.unsafeSnapshot().find(isSame)?.metricKey ?? key)
}

export const updateMetric = (_settings: Settings, series: unknown, updates: ReadonlyArray<WireUpdate>): void => {
  const hook = hooks.get(series as string) ?? hookOf(series as string)
  hooks.set(series as string, hook)
  for (const [operation, value] of updates) hook[operation](value)
}
