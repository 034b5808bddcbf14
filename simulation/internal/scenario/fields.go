package scenario

import (
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// A field is one key of the format.
type field struct {
	reflect.StructField
	key  string
	tags tags
}

type tags []string

func (t tags) has(tag string) bool { return slices.Contains(t, tag) }

// fieldsOf returns the keys of a struct, in the order in which they are read.
func fieldsOf(t reflect.Type) (fields []field) {
	for _, f := range reflect.VisibleFields(t) {
		tag := f.Tag.Get("sim")
		if f.Anonymous || !f.IsExported() || tag == "-" {
			continue
		}
		key := strings.ToLower(f.Name[:1]) + f.Name[1:]
		if key == "readOnly" {
			key = "readonly" // as peer.yaml spells it
		}
		fields = append(fields, field{f, key, strings.Split(tag, ",")})
	}
	return fields
}

// extraKeys have no field: the reader works other fields out from them.
var extraKeys = map[reflect.Type][]string{
	reflect.TypeFor[world.Peer]():       {"copies"},
	reflect.TypeFor[world.Submission](): {"file", "process", "definition"},
}

// choices lists the words that each type of text may be.
var choices = map[reflect.Type][]string{
	reflect.TypeFor[world.ActionKind](): words(world.ActionKinds...),
	reflect.TypeFor[world.Behaviour]():  words(world.Behaviours...),
	reflect.TypeFor[journal.Verb]():     words(journal.Do, journal.Undo, journal.Prepare, journal.Commit, journal.Rollback, journal.Confirm),
	reflect.TypeFor[agent.State]():      words(agent.Running, agent.Undoing, agent.Completed, agent.Compensated, agent.Faulted),
}

func words[T ~string](values ...T) []string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = string(value)
	}
	return texts
}

var durationType = reflect.TypeFor[time.Duration]()
