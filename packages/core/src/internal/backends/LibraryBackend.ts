/** What shared libraries need from a layer family. Core has checked every type and value. Loading and looking up throw. */

/** It stays loaded until the process ends. */
export interface LoadedLibrary {
  function(
    name: string,
    signature: { readonly parameters: ReadonlyArray<string>; readonly result: string }
  ): { call(inputs: Array<unknown>): unknown; callAsync(inputs: Array<unknown>): Promise<unknown> }
  variable(name: string, type: string): { get(): unknown; set(value: unknown): void }
  /** Starts an asynchronous call once there is room for it. Without this, there always is. */
  inTurn?<A>(call: () => Promise<A>): Promise<A>
  /** Where C sees the first byte. */
  addressOf?(bytes: Uint8Array): bigint
}

export interface LibraryBackend {
  /** Rejects with `Unsupported`, or with the loader's error. */
  load(path: string): Promise<LoadedLibrary>
}
