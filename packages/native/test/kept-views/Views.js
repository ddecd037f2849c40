// Every buffer is a run of DATA, so its start and size say what a view of it must show.
export const DATA = new Uint8Array(
  Uint32Array.from({ length: 1 << 19 }, (_, index) => Math.imul(index + 1, 0x9e3779b1) ^ (index >>> 3)).buffer
)

const MAX_KEPT = 40

const mustShow = (view, expected, where) => {
  if (Buffer.compare(view, expected) !== 0) throw new Error(`wrong bytes in a view of ${view.length} bytes ${where}`)
}

/** The views that one thread keeps. */
export class Views {
  #kept = []

  /** Keeps the handle's bytes in one of the forms that a program might. `choice` is any integer. */
  keep(handle, start, choice) {
    const { bytes, size } = handle
    const expected = DATA.subarray(start, start + size)
    mustShow(bytes, expected, "that was just taken")

    const forms = [
      () => [bytes, expected],
      () => [bytes.subarray(size >> 1), expected.subarray(size >> 1)],
      () => [Buffer.from(bytes.buffer, bytes.byteOffset, size), expected],
      () => [structuredClone(bytes), expected],
      () => [new Uint8Array(bytes.buffer), new Uint8Array(bytes.buffer).slice()]
    ]
    const entry = forms[choice % forms.length]()
    this.#kept[this.#kept.length < MAX_KEPT ? this.#kept.length : (choice >> 3) % MAX_KEPT] = entry
  }

  check() {
    for (const [view, expected] of this.#kept) mustShow(view, expected, "that was kept")
  }
}
