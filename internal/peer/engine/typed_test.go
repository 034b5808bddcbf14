package engine

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestATypedNumberOrDateIsTakenAsMeantOrRefused(t *testing.T) {
	number, date := Field{Type: "number"}, Field{Type: "date"}
	for text, want := range map[string]any{
		"1,5": 1.5, ".5": 0.5, "-,5": -0.5, "02": int64(2), "00": int64(0), " +2 ": int64(2), "2.0": 2.0, "1e3": 1000.0,
		"0,125": 0.125, "1,5000": 1.5, "1234,567": 1234.567, "1.500": 1.5, "18446744073709551615": uint64(18446744073709551615),
	} {
		got, err := ParseAnswer(number, text)
		assert.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for text, refusal := range map[string]string{
		"1,500": "write 1500 for the whole number, or 1,5000 for the decimal", "-12,000": "two ways",
		"1,500.5": "must be a number", "1.500,5": "must be a number", "1 500": "must be a number", "1,": "must be a number",
		"": "must be a number", "-": "must be a number", "e3": "must be a number", "0x10": "must be a number",
		"89000000000000012345": "64 bits", "1e999": "64 bits",
	} {
		_, err := ParseAnswer(number, text)
		assert.ErrorContains(t, err, refusal, text)
	}
	got, err := ParseAnswer(Field{Type: "choice", Options: []any{"02", int64(2), 0.5}}, ".5")
	require.NoError(t, err)
	assert.Equal(t, any(0.5), got)

	got, err = ParseAnswer(date, "1927-03-01 ")
	require.NoError(t, err)
	assert.Equal(t, "1927-03-01", got)
	for _, text := range []string{"0027-03-01", "0202-03-01"} {
		_, err = ParseAnswer(date, text)
		assert.ErrorContains(t, err, "all four digits")
	}
}

func TestSpaceAroundAUsersNameDoesNotCount(t *testing.T) {
	for name, arrive := range map[string]func(r *rig){
		"logged in":  func(r *rig) { r.must("a", func(c *Engine) error { return c.Login("ann\u00a0") }) },
		"configured": func(r *rig) { r.offer("a", func(p *Profile) { p.Users = []string{" ann"} }) },
		"stored by an older release": func(r *rig) {
			r.must("a", func(c *Engine) error {
				next := c.self
				next.Logins = map[string]uint64{"ann ": 5, " ann": 0}
				return c.become(next)
			})
		},
	} {
		r := newRig(t, "a")
		arrive(r)
		r.run(askAnn)
		r.run(`steps: [{id: q, ask: {user: "ann "}}]`)
		tasks, _, err := r.cores["a"].Tasks(Query{User: " ann ", Limit: 10})
		require.NoError(t, err, name)
		assert.Len(t, tasks, 2, name)
		r.must("a", func(c *Engine) error { return c.Logout("ann ") })
		assert.Empty(t, r.tasks("a"), name)
		assert.ErrorIs(t, r.try("a", func(c *Engine) error { return c.Login(" ") }), ErrInvalid)
	}
}
