package agent

import (
	"testing"

	"github.com/sojourn-engine/sojourn/internal/formattest"
)

func TestTheEncodingsAreThoseKept(t *testing.T) {
	formattest.Specimens(t, formattest.Records{"agent": formattest.Of[encoded]()})
	formattest.Counts(t, Root, Branch, Worker, Sweeper, Scripted)
	formattest.Counts(t, Effect, Marker, Opening, Closing, Script, Archive)
	formattest.Counts(t, Standing, Held, Due, Lent, Undone, Left)
	formattest.Counts(t, Waiting, Ready, Running, Inside, Leaving, Committing, Away, Failed, Done, Skipped, Dead)
	formattest.Counts(t, Abort, Retry, Rerun, Skip, Repair)
	formattest.Counts(t, WasDone, WasFailed, WasSkipped, WasUndone, WasKept, WasPrepared, WasCommitted, WasRolledBack, WasConfirmed,
		WasFaulted, WasRetried, Began, Returned)
}
