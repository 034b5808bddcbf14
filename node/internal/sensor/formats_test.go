package sensor

import (
	"testing"

	"github.com/sojourn-engine/sojourn/internal/formattest"
)

func TestTheEncodingsAreThoseKept(t *testing.T) {
	formattest.Specimens(t, formattest.Records{"token": formattest.Of[token]()})
}
