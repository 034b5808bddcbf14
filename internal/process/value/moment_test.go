package value

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestParseMoment(t *testing.T) {
	eight := time.Date(2027, 3, 1, 8, 0, 0, 0, time.UTC)
	for _, text := range []string{"2027-03-01T08:00:00Z", "2027-03-01 08:00", "2027-03-01T10:00+02:00"} {
		_, at, err := ParseMoment(text)
		require.NoError(t, err)
		assert.True(t, at.Equal(eight), text)
	}
	d, at, err := ParseMoment("PT90S")
	require.NoError(t, err)
	assert.Equal(t, 90*time.Second, d)
	assert.Zero(t, at)
}
