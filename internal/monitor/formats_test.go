package monitor

import (
	"testing"

	"github.com/sojourn-engine/sojourn/internal/formattest"
)

func TestTheEncodingsAreThoseKept(t *testing.T) {
	formattest.Specimens(t, formattest.Records{
		"head": formattest.Of[head](),
		"file": formattest.Of[file](),
		"mark": formattest.Of[mark](),
		"line": formattest.Of[line](),
	})
	formattest.Counts(t, Underway, Delivered, Withdrawn, Lost)
}
