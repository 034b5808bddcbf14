package rules

import (
	"testing"

	"github.com/sojourn-engine/sojourn/internal/testing/formats"
)

func TestTheEncodingsAreThoseKept(t *testing.T) {
	formats.Specimens(t, formats.Records{
		"participant": formats.Of[Participant](),
	})
	formats.Counts(t, Open, Chosen, Unchosen)
}
