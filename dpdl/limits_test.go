package dpdl_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sojourn-engine/sojourn/dpdl"
	"github.com/sojourn-engine/sojourn/process"
)

func TestWhatIsShortToWriteAndLargeToKeepIsCounted(t *testing.T) {
	const over, named = "over the limit steps (4)", "name steps more than 25 times the limit steps (4)"
	for _, c := range []struct {
		text, item string
		most       int
		want       string
	}{
		{"steps: [{id: a, parallel: [*]}]", "[],", 3, over},
		{"transactions: [*]", "{},", 4, over},
		{"steps: [{id: a, call: x, after: [*]}]", "a,", 100, named},
		{"transactions: [{steps: [*]}]", "a,", 100, named},
	} {
		parse := func(count int) error {
			text := "dpdl: 1\n" + strings.Replace(c.text, "*", strings.Repeat(c.item, count), 1)
			_, _, err := dpdl.Parse([]byte(text), dpdl.Options{Limits: process.Limits{Steps: 4}})
			return err
		}
		assert.NoError(t, parse(c.most), c.text)
		assert.ErrorContains(t, parse(c.most+1), c.want, c.text)
	}
}
