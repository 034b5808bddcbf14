package steady

import (
	"math/rand/v2"
	"time"
)

// A Time is a reading of a peer's [Clock]. Zero means never.
type Time int64

// Add returns t + d, short of overflow.
func (t Time) Add(d time.Duration) Time { return t + Time(min(d, 1<<62-time.Duration(t))) }

// Sooner returns the earliest of some times, any of which may be never.
func Sooner(times ...Time) (soonest Time) {
	for _, t := range times {
		if soonest == 0 || t != 0 && t < soonest {
			soonest = t
		}
	}
	return soonest
}

// Jitter shortens a delay by up to a quarter, so that agents which began to wait
// together do not come back together.
func Jitter(delay time.Duration, random *rand.Rand) time.Duration {
	return delay - time.Duration(random.Int64N(int64(delay/4)))
}
