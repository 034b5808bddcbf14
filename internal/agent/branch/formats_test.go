package branch

import (
	"testing"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/testing/formats"
)

func TestTheEncodingsAreThoseKept(t *testing.T) {
	formats.Specimens(t, formats.Records{"agent": formats.Of[encoded]()})
	formats.Counts(t, Root, Branch, Worker, Sweeper, Scripted)
	formats.Counts(t, journal.Effect, journal.Marker, journal.Opening, journal.Closing, journal.Script, journal.Folded)
	formats.Counts(t, journal.Standing, journal.Doomed, journal.Due, journal.Lent, journal.Undone, journal.Left)
	formats.Counts(t, Waiting, Ready, Running, Inside, Leaving, Committing, Away, Failed, Done, Skipped, Dead)
	formats.Counts(t, Abort, Retry, Rerun, Skip, Repair)
	formats.Counts(t, WasDone, WasFailed, WasSkipped, WasUndone, WasKept, WasPrepared, WasCommitted, WasRolledBack, WasConfirmed,
		WasFaulted, WasRetried, Began, Returned)
}
