package reject_test

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sojourn-engine/sojourn/internal/base/reject"
)

func TestARejectionIsOfOneKindAndHasOnlyItsOwnWords(t *testing.T) {
	kinds := []error{reject.ErrInvalid, reject.ErrUnknown, reject.ErrState, reject.ErrBusy, reject.ErrKey}
	for i, kind := range kinds {
		err := reject.As(kind, "no task %q", "t")
		assert.EqualError(t, err, `no task "t"`)
		for j, other := range kinds {
			assert.Equal(t, i == j, errors.Is(err, other), "%v, %v", kind, other)
		}
	}
}
