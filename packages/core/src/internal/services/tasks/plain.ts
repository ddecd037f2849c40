/** Effect's data types lose their methods in crossing, so in logs they go as they would print. A `Redacted` stays hidden. */
export const plain = (value: unknown): unknown => {
  const inspectable = value as { toJSON?: () => unknown } | null | undefined
  try {
    const crosses = value instanceof Error || value instanceof Date || ArrayBuffer.isView(value)
    return typeof inspectable?.toJSON === "function" && !crosses ? inspectable.toJSON() : value
  } catch {
    return "[unreadable]"
  }
}

export const plainAnnotations = (annotations: Readonly<Record<string, unknown>>): Record<string, unknown> =>
  Object.fromEntries(Object.entries(annotations).map(([key, value]) => [key, plain(value)]))
