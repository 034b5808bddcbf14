package choreography

import (
	"testing"

	"github.com/sojourn-engine/sojourn/internal/testing/formats"
)

func TestTheEncodingsAreThoseKept(t *testing.T) {
	formats.Specimens(t, formats.Records{"state": formats.Of[state]()})
	formats.Counts(t, Silent, Assign, Interaction, Sequence, Parallel, Choice, Workunit, Perform)
}
