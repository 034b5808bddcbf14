package daemontest

import (
	"testing"
	"time"
)

const (
	// patience is how long any one wait may take. Only a failing test spends it.
	patience = 60 * time.Second

	// A poll may start a process, so the pause between polls grows.
	firstPause = 10 * time.Millisecond
	lastPause  = 250 * time.Millisecond
)

// Until polls holds on the test's own goroutine until it is true.
func Until(t *testing.T, what string, holds func() bool) {
	t.Helper()
	deadline := time.Now().Add(patience)
	for pause := firstPause; !holds(); pause = min(2*pause, lastPause) {
		if time.Now().After(deadline) {
			t.Fatalf("waited %s for %s", patience, what)
		}
		time.Sleep(pause)
	}
}
