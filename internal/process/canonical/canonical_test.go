package canonical

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sojourn-engine/sojourn/process"
)

func TestProblemsAreToldInFileOrderAndOnce(t *testing.T) {
	at := func(line, col int, message string) process.Problem {
		return process.Problem{Pos: process.Pos{Line: line, Col: col}, Message: message}
	}
	problems := process.Problems{at(10, 1, "d"), at(2, 7, "c"), at(2, 7, "b"), at(2, 3, "z"), at(0, 0, "nowhere"), at(10, 1, "d")}
	assert.EqualError(t, Problems(problems), "nowhere\n2:3: z\n2:7: b\n2:7: c\n10:1: d")
	assert.Equal(t, "d", problems[0].Message, "the argument has changed")
}

func TestEachLimitHasADefaultAndKeepsWhatIsSet(t *testing.T) {
	defaults := Limits(process.Limits{})
	for i := range reflect.TypeFor[process.Limits]().NumField() {
		name := reflect.TypeFor[process.Limits]().Field(i).Name
		assert.Greater(t, reflect.ValueOf(defaults).Field(i).Int(), int64(1), name)

		given, want := process.Limits{}, defaults
		reflect.ValueOf(&given).Elem().Field(i).SetInt(1)
		reflect.ValueOf(&want).Elem().Field(i).SetInt(1)
		assert.Equal(t, want, Limits(given), name)
	}
}
