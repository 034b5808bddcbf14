package courier

import (
	"testing"

	"github.com/sojourn-engine/sojourn/internal/testing/formats"
)

func TestTheEncodingsAreThoseKept(t *testing.T) {
	formats.Specimens(t, formats.Records{
		"parcel":  formats.Of[Parcel](),
		"carried": formats.Of[carried](),
	})
}
