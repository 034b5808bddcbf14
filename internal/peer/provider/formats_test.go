package provider

import (
	"testing"

	"github.com/sojourn-engine/sojourn/internal/testing/formats"
)

func TestTheEncodingsAreThoseKept(t *testing.T) {
	formats.Specimens(t, formats.Records{
		"effect": formats.Of[Effect](),
	})
	formats.Counts(t, Standing, Undoing, Undone, UndoRefused)
}
