package registry

import (
	"testing"

	"github.com/sojourn-engine/sojourn/internal/testing/formats"
)

func TestTheEncodingsAreThoseKept(t *testing.T) {
	formats.Specimens(t, formats.Records{
		"header":      formats.Of[Header](),
		"storedAgent": formats.Of[part](),
		"note":        formats.Of[Note](),
		"revocation":  formats.Of[Revocation](),
	})
}
