package value

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"
)

func TestParseDuration(t *testing.T) {
	for s, want := range map[string]time.Duration{
		"0": 0, "90s": 90 * time.Second, "1h30m": 90 * time.Minute, "1.5h": 90 * time.Minute,
		"2d": 48 * time.Hour, "1w": 168 * time.Hour, "250ms": 250 * time.Millisecond,
		"PT10M": 10 * time.Minute, "P1DT2H": 26 * time.Hour, "P2W": 336 * time.Hour,
		"PT0,5S": time.Second / 2, "P0Y0M1D": 24 * time.Hour, "9223372036.854775807s": math.MaxInt64,
	} {
		got, err := ParseDuration(s)
		require.NoError(t, err)
		assert.Equal(t, want, got, s)
	}
}

func TestParseDurationRefuses(t *testing.T) {
	for cause, inputs := range map[string][]string{
		"numbers with units": {"", "10", "s", "1x", "1.2.3s", ".s", "P", "PT", "P1DT", "P1H", "PT1D", "1h 30m", "1h-1m"},
		"years and months":   {"P1Y", "P1M", "P1MT1M", "1y", "2mo"},
		"negative":           {"-1s", "-PT1S"},
		"292 years":          {"9223372036.854775808s", "106752d", "100000d100000d", "99999999999999999999ns"},
	} {
		for _, s := range inputs {
			_, err := ParseDuration(s)
			assert.ErrorContains(t, err, cause, s)
		}
	}
}

func TestFormatDuration(t *testing.T) {
	for want, d := range map[string]time.Duration{
		"0s": 0, "90s": 90 * time.Second, "2m30s": 150 * time.Second, "10m": 10 * time.Minute,
		"2d": 48 * time.Hour, "250ms": 250 * time.Millisecond, "-1h": -time.Hour,
	} {
		assert.Equal(t, want, FormatDuration(d))
	}
	rapid.Check(t, func(t *rapid.T) {
		d := time.Duration(rapid.Int64Min(0).Draw(t, "d"))
		for _, s := range []string{FormatDuration(d), d.String()} {
			back, err := ParseDuration(s)
			require.NoError(t, err)
			require.Equal(t, d, back)
		}
	})
}

func FuzzParseDuration(f *testing.F) {
	for _, seed := range []string{"90s", "1w2d3.5h", "P1DT2H", "PT0,5S", "P1Y", "106751d23h47m16.9s"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		d, err := ParseDuration(s)
		if err != nil {
			require.NotContains(t, err.Error(), "\n")
			return
		}
		back, err := ParseDuration(FormatDuration(d))
		require.NoError(t, err)
		require.Equal(t, d, back)
	})
}
