/** Links a service to the machinery behind it, without showing that in its type. */
export class InternalSlot<A> {
  private readonly key = Symbol()

  constructor(private readonly service: string) {}

  attach<S extends object>(service: S, inner: A): S {
    return Object.assign(service, { [this.key]: inner })
  }

  of(service: object): A {
    const inner = (service as Record<symbol, A | undefined>)[this.key]
    if (inner !== undefined) return inner
    throw new Error(`This ${this.service} was not made by an effect-pal layer, so others cannot be built on it`)
  }
}
