package choreography

import (
	"testing"

	"github.com/sojourn-engine/sojourn/internal/formattest"
)

func TestTheEncodingsAreThoseKept(t *testing.T) {
	formattest.Specimens(t, formattest.Records{"state": formattest.Of[state]()})
	formattest.Counts(t, Silent, Assign, Interaction, Sequence, Parallel, Choice, Workunit, Perform)
}
