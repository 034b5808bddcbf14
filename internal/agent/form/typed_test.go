package form

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
)

func TestATypedNumberOrDateIsTakenAsMeantOrRefused(t *testing.T) {
	number, date := agent.Field{Type: "number"}, agent.Field{Type: "date"}
	for text, want := range map[string]any{
		"1,5": 1.5, ".5": 0.5, "-,5": -0.5, "02": int64(2), "00": int64(0), " +2 ": int64(2), "2.0": 2.0, "1e3": 1000.0,
		"0,125": 0.125, "1,5000": 1.5, "1234,567": 1234.567, "1.500": 1.5, "18446744073709551615": uint64(18446744073709551615),
	} {
		got, err := Parse(number, text)
		assert.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for text, refusal := range map[string]string{
		"1,500": "write 1500 for the whole number, or 1,5000 for the decimal", "-12,000": "two ways",
		"1,500.5": "must be a number", "1.500,5": "must be a number", "1 500": "must be a number", "1,": "must be a number",
		"": "must be a number", "-": "must be a number", "e3": "must be a number", "0x10": "must be a number",
		"89000000000000012345": "64 bits", "1e999": "64 bits",
	} {
		_, err := Parse(number, text)
		assert.ErrorContains(t, err, refusal, text)
	}
	got, err := Parse(agent.Field{Type: "choice", Options: []any{"02", int64(2), 0.5}}, ".5")
	require.NoError(t, err)
	assert.Equal(t, any(0.5), got)

	got, err = Parse(date, "1927-03-01 ")
	require.NoError(t, err)
	assert.Equal(t, "1927-03-01", got)
	for _, text := range []string{"0027-03-01", "0202-03-01"} {
		_, err = Parse(date, text)
		assert.ErrorContains(t, err, "all four digits")
	}
}
