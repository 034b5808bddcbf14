package tracecontext

import (
	"slices"
	"strings"
)

// A Trace is the W3C Trace Context of a submission. It travels beside the
// process's origin, and goes with each of its calls. The engine makes no spans.
type Trace struct {
	_      struct{} `cbor:",toarray"`
	Parent string
	State  string
}

// The sizes that the recommendation gives.
const (
	parentBytes     = 55
	maxStateMembers = 32
	maxStateBytes   = 512
	longMemberBytes = 128
)

// Parse returns the context in a traceparent and a tracestate, or nil if the
// former is malformed. As the recommendation asks, a later version is read as
// version 00, and a malformed tracestate is dropped.
func Parse(parent, state string) *Trace {
	parent = strings.Trim(parent, " \t")
	if len(parent) < parentBytes {
		return nil
	}
	fields, rest := strings.Split(parent[:parentBytes], "-"), parent[parentBytes:]
	if !slices.EqualFunc(fields, []int{2, 32, 16, 2}, func(field string, size int) bool { return len(field) == size && madeOf(field, hexDigits) }) {
		return nil
	}
	version, traceID, parentID, flags := fields[0], fields[1], fields[2], fields[3]
	if version == "ff" || madeOf(traceID, "0") || madeOf(parentID, "0") || rest != "" && (version == "00" || rest[0] != '-') {
		return nil
	}
	if version != "00" { // of its flags only "sampled" is understood
		flags = []string{"00", "01"}[strings.IndexByte(hexDigits, flags[1])&1]
	}
	return &Trace{Parent: "00-" + traceID + "-" + parentID + "-" + flags, State: parseTraceState(state)}
}

const (
	hexDigits    = "0123456789abcdef"
	alphanumeric = "0123456789abcdefghijklmnopqrstuvwxyz"
)

func madeOf(text, alphabet string) bool { return strings.Trim(text, alphabet) == "" }

func parseTraceState(state string) string {
	var members, keys []string
	for member := range strings.SplitSeq(state, ",") {
		if member = strings.Trim(member, " \t"); member == "" {
			continue
		}
		key, value, _ := strings.Cut(member, "=")
		if !validMember(key, value) || slices.Contains(keys, key) || len(keys) == maxStateMembers {
			return ""
		}
		members, keys = append(members, member), append(keys, key)
	}
	// Long members go first, and then those at the end.
	for len(strings.Join(members, ",")) > maxStateBytes {
		drop := len(members) - 1
		for i, member := range members {
			if len(member) > longMemberBytes {
				drop = i
			}
		}
		members = slices.Delete(members, drop, drop+1)
	}
	return strings.Join(members, ",")
}

func validMember(key, value string) bool {
	return key != "" && len(key) <= 256 && madeOf(key[:1], alphanumeric) && madeOf(key, alphanumeric+"_-*/@") &&
		value != "" && len(value) <= 256 && !strings.ContainsFunc(value, func(r rune) bool { return r < ' ' || r > '~' || r == '=' })
}

// Checked returns what is sound of a trace that another peer has sent, since it
// will stand in headers and variables.
func (t *Trace) Checked() *Trace {
	if t == nil {
		return nil
	}
	return Parse(t.Parent, t.State)
}
