package directory

import (
	"testing"

	"github.com/sojourn-engine/sojourn/internal/testing/formats"
)

func TestTheEncodingsAreThoseKept(t *testing.T) {
	formats.Specimens(t, formats.Records{
		"card": formats.Of[Card](),
		"self": formats.Of[self](),
	})
}
