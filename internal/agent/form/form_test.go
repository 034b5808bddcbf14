package form

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/process"
)

var (
	limits = canonical.Limits(process.Limits{})
	fields = []agent.Field{
		{Name: "count", Type: "number"}, {Name: "sure", Type: "bool"}, {Name: "day", Type: "date"},
		{Name: "size", Type: "choice", Options: []any{"small", true}}, {Name: "caf\u00e9", Type: "text"},
	}
)

func typedAnswers() map[string]any {
	return map[string]any{"count": "2", "sure": " No", "day": "2027-03-01", "size": "true", "cafe\u0301": "7"}
}

func TestAnswersComeToTheSameWhetherTypedOrGivenAsValues(t *testing.T) {
	want := map[string]any{"count": int64(2), "sure": false, "day": "2027-03-01", "size": true, "caf\u00e9": "7"}
	for _, given := range []map[string]any{typedAnswers(), want} {
		got, err := Check(fields, given, limits)
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	sure, err := Parse(fields[1], "Y")
	require.NoError(t, err)
	assert.Equal(t, true, sure)
}

func TestARefusalSaysWhatIsWrongWithTheAnswers(t *testing.T) {
	for refusal, spoil := range map[string]func(map[string]any){
		`no field "cuont"`:                 func(m map[string]any) { m["cuont"] = 1 },
		`is answered twice`:                func(m map[string]any) { m["caf\u00e9"] = "8" },
		`"day" needs an answer`:            func(m map[string]any) { delete(m, "day") },
		`"day": it must be a date`:         func(m map[string]any) { m["day"] = "2027-02-30" },
		`"count": it must be a number`:     func(m map[string]any) { m["count"] = true },
		`"sure": it must be yes or no`:     func(m map[string]any) { m["sure"] = "maybe" },
		`it must be one of ["small",true]`: func(m map[string]any) { m["size"] = "large" },
		`it must be text`:                  func(m map[string]any) { m["cafe\u0301"] = 7 },
	} {
		given := typedAnswers()
		spoil(given)
		_, err := Check(fields, given, limits)
		assert.ErrorIs(t, err, reject.ErrInvalid, refusal)
		assert.ErrorContains(t, err, refusal)
	}
}

func TestAnswersMustFitInOneValueTogether(t *testing.T) {
	small, long := limits, strings.Repeat("x", 600)
	small.ValueBytes = 1000
	_, err := Check([]agent.Field{{Name: "a"}, {Name: "b"}}, map[string]any{"a": long, "b": long}, small)
	assert.ErrorContains(t, err, "the answers are")
}
