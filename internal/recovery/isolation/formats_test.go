package isolation

import (
	"testing"

	"github.com/sojourn-engine/sojourn/internal/testing/formats"
)

func TestTheEncodingsAreThoseKept(t *testing.T) {
	formats.Specimens(t, formats.Records{
		"claim":    formats.Of[Claim](),
		"claimRef": formats.Of[ref](),
	})
	formats.Counts(t, Queued, Calling, Standing, Undoing)
}
