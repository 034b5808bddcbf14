package letter

import (
	"testing"

	"github.com/sojourn-engine/sojourn/internal/testing/formats"
)

func TestTheEncodingsAreThoseKept(t *testing.T) {
	formats.Specimens(t, formats.Records{
		"letter": formats.Of[Letter](),
	})
	formats.Counts(t, OrderRecall, OrderCancel, OrderRetry, OrderSkip, OrderAbandon, OrderSignal, OrderLocate, OrderPermit, OrderProbe,
		OrderRedo, OrderPush, OrderStalemate, OrderGiveUpClone)
}
