/** The functions that every pool runs. */

export interface Order {
  readonly id: number
  readonly item: string
  readonly price: number
  readonly count: number
}

export interface Total {
  readonly id: number
  readonly total: number
}

export const square = (n: number): number => n * n
export const total = ({ count, id, price }: Order): Total => ({ id, total: price * count })
