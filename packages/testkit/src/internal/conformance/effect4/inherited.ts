/** How the cases use Config, log annotations and Metrics. */
import * as Config from "effect/Config"
import * as ConfigProvider from "effect/ConfigProvider"
import * as Effect from "effect/Effect"
import * as Metric from "effect/Metric"
import * as Redacted from "effect/Redacted"
import * as References from "effect/References"
import * as Schema from "effect/Schema"

/** The settings are nested, so that the provider has a path of its own to add. */
export const withSettings = <A, E, R>(effect: Effect.Effect<A, E, R>, settings: object): Effect.Effect<A, E, R> =>
  Effect.provide(
    effect,
    ConfigProvider.layer(ConfigProvider.nested(ConfigProvider.fromUnknown({ app: settings }), "app"))
  )

export const readText = (name: string): Effect.Effect<string, unknown> => Config.String(name)

const CONFIGS: ReadonlyArray<Config.Config<unknown>> = [
  Config.nested(Config.Int("port"), "db"),
  Config.schema(Schema.Array(Schema.String), "hosts"),
  Config.map(Config.Redacted("secret"), Redacted.value),
  Config.withDefault(Config.Int("absent"), 5),
  Config.Int("absent"),
  Config.withDefault(Config.Int("name"), 5)
]

/** Each value, or the text of its error. */
export const readSettings: Effect.Effect<Array<unknown>> = Effect.forEach(CONFIGS, (config) =>
  Effect.match(config, { onSuccess: (value) => value, onFailure: String })
)

export const logAnnotations: Effect.Effect<Record<string, unknown>> = Effect.map(
  References.CurrentLogAnnotations,
  (annotations) => ({ ...annotations })
)

const metricsOf = (name: string) => ({
  counter: Metric.counter(`${name}_counter`, { attributes: { kind: "a" } }),
  gauge: Metric.gauge(`${name}_gauge`),
  words: Metric.frequency(`${name}_words`),
  histogram: Metric.histogram(`${name}_histogram`, { boundaries: [1, 10] }),
  summary: Metric.summary(`${name}_summary`, { maxAge: "1 hour", maxSize: 9, quantiles: [0.5] })
})

export const updateMetrics = (name: string, times: number): Effect.Effect<void> =>
  Effect.gen(function* () {
    const { counter, gauge, histogram, summary, words } = metricsOf(name)
    for (let left = times; left > 0; left--) yield* Metric.update(counter, 1)
    yield* Effect.all([
      Metric.modify(gauge, 2),
      Metric.update(words, "word"),
      Metric.update(histogram, 5),
      Metric.update(summary, 7)
    ])
  })

/** The counter, the gauge, the word's count, the histogram's second bucket and the summary's sum. */
export const readMetrics = (name: string): Effect.Effect<Array<unknown>> =>
  Effect.map(Effect.context<never>(), (context) => {
    const { counter, gauge, histogram, summary, words } = metricsOf(name)
    return [
      counter.valueUnsafe(context).count,
      gauge.valueUnsafe(context).value,
      words.valueUnsafe(context).occurrences.get("word"),
      histogram.valueUnsafe(context).buckets[1][1],
      summary.valueUnsafe(context).sum
    ]
  })

/** How many series have this in their name or in a label. */
export const countSeries = (text: string): Effect.Effect<number> =>
  Effect.map(
    Metric.snapshot,
    (metrics) => metrics.filter(({ attributes, id }) => id.includes(text) || attributes?.pool === text).length
  )
