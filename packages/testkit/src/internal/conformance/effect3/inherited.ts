/** How the cases use Config, log annotations and Metrics. */
import * as Config from "effect/Config"
import * as ConfigProvider from "effect/ConfigProvider"
import * as Effect from "effect/Effect"
import * as Metric from "effect/Metric"
import * as MetricBoundaries from "effect/MetricBoundaries"
import * as Redacted from "effect/Redacted"

/** The settings are nested, so that the provider has a path of its own to add. */
export const withSettings = <A, E, R>(effect: Effect.Effect<A, E, R>, settings: object): Effect.Effect<A, E, R> =>
  Effect.withConfigProvider(effect, ConfigProvider.nested(ConfigProvider.fromJson({ app: settings }), "app"))

export const readText = (name: string): Effect.Effect<string, unknown> => Config.string(name)

const CONFIGS: ReadonlyArray<Config.Config<unknown>> = [
  Config.nested(Config.integer("port"), "db"),
  Config.array(Config.string(), "hosts"),
  Config.map(Config.redacted("secret"), Redacted.value),
  Config.withDefault(Config.integer("absent"), 5),
  Config.integer("absent"),
  Config.withDefault(Config.integer("name"), 5)
]

/** Each value, or the text of its error. */
export const readSettings: Effect.Effect<Array<unknown>> = Effect.forEach(CONFIGS, (config) =>
  Effect.match(config, { onSuccess: (value) => value, onFailure: String })
)

export const logAnnotations: Effect.Effect<Record<string, unknown>> = Effect.map(
  Effect.logAnnotations,
  Object.fromEntries
)

const BOUNDARIES = MetricBoundaries.fromIterable([1, 10])
const QUANTILES = [0.5]

const metricsOf = (name: string) => ({
  counter: Metric.tagged(Metric.counter(`${name}_counter`), "kind", "a"),
  gauge: Metric.gauge(`${name}_gauge`),
  words: Metric.frequency(`${name}_words`),
  histogram: Metric.histogram(`${name}_histogram`, BOUNDARIES),
  summary: Metric.summary({ name: `${name}_summary`, maxAge: "1 hour", maxSize: 9, error: 0, quantiles: QUANTILES })
})

export const updateMetrics = (name: string, times: number): Effect.Effect<void> =>
  Effect.gen(function* () {
    const { counter, gauge, histogram, summary, words } = metricsOf(name)
    for (let left = times; left > 0; left--) yield* Metric.increment(counter)
    yield* Effect.all([
      Metric.modify(gauge, 2),
      Metric.update(words, "word"),
      Metric.update(histogram, 5),
      Metric.update(summary, 7)
    ])
  })

/** The counter, the gauge, the word's count, the histogram's second bucket and the summary's sum. */
export const readMetrics = (name: string): Effect.Effect<Array<unknown>> =>
  Effect.sync(() => {
    const { counter, gauge, histogram, summary, words } = metricsOf(name)
    return [
      counter.unsafeValue([]).count,
      gauge.unsafeValue([]).value,
      words.unsafeValue([]).occurrences.get("word"),
      histogram.unsafeValue([]).buckets[1][1],
      summary.unsafeValue([]).sum
    ]
  })

/** How many series have this in their name or in a label. */
export const countSeries = (text: string): Effect.Effect<number> =>
  Effect.map(
    Metric.snapshot,
    (pairs) =>
      pairs.filter(({ metricKey: { name, tags } }) => name.includes(text) || tags.some(({ value }) => value === text))
        .length
  )
