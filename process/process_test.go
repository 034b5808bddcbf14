package process

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAPathIsAtTheNearestPartThatWasWritten(t *testing.T) {
	source := Source{"": {1, 1}, "with": {2, 3}, "with.name": {3, 5}}
	for path, want := range map[string]Pos{"with.name": {3, 5}, "with.name.0.x": {3, 5}, "with.names": {2, 3}, "if": {1, 1}, "": {1, 1}} {
		assert.Equal(t, want, source.At(path), path)
	}
	assert.Zero(t, Source(nil).At("with.name"))
}

func TestProblemsAreToldInFileOrderAndOnce(t *testing.T) {
	problems := Problems{{Pos{10, 1}, "d"}, {Pos{2, 7}, "c"}, {Pos{2, 7}, "b"}, {Pos{2, 3}, "z"}, {Message: "nowhere"}, {Pos{10, 1}, "d"}}
	assert.EqualError(t, problems.Sorted(), "nowhere\n2:3: z\n2:7: b\n2:7: c\n10:1: d")
	assert.Equal(t, "d", problems[0].Message, "Sorted has changed its receiver")
}

func TestEachLimitHasADefaultAndKeepsWhatIsSet(t *testing.T) {
	defaults := Limits{}.OrDefaults()
	for i := range reflect.TypeFor[Limits]().NumField() {
		name := reflect.TypeFor[Limits]().Field(i).Name
		assert.Greater(t, reflect.ValueOf(defaults).Field(i).Int(), int64(1), name)

		given, want := Limits{}, defaults
		reflect.ValueOf(&given).Elem().Field(i).SetInt(1)
		reflect.ValueOf(&want).Elem().Field(i).SetInt(1)
		assert.Equal(t, want, given.OrDefaults(), name)
	}
}

func TestALimitIsRefusedByName(t *testing.T) {
	assert.EqualError(t, &LimitError{Name: "steps", Max: 10}, "over the limit steps (10)")
}
