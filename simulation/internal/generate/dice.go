package generate

import "math/rand/v2"

type dice struct{ *rand.Rand }

func (d dice) odds(p float64) bool { return d.Float64() < p }

func (d dice) between(low, high int) int { return low + d.IntN(high-low+1) }

func pick[T any](d dice, from ...T) T { return from[d.IntN(len(from))] }
