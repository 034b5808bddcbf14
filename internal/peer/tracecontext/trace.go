package tracecontext

import (
	"slices"
	"strings"
)

// A Trace is the W3C Trace Context of a submission. It travels beside the
// process's origin, and goes with each of its calls. The engine makes no spans.
type Trace struct {
	_      struct{} `cbor:",toarray"`
	Parent string   // the header traceparent
	State  string   // the header tracestate, which may be empty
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

// madeOf reports whether text has only characters of the alphabet.
func madeOf(text, alphabet string) bool { return strings.Trim(text, alphabet) == "" }

// parseTraceState returns a tracestate cut down to maxStateBytes, or "" if it is malformed.
func parseTraceState(state string) string {
	var members, keys []string
	for member := range strings.SplitSeq(state, ",") {
		member = strings.Trim(member, " \t")
		if member == "" {
			continue
		}
		key, value, _ := strings.Cut(member, "=")
		if !validMember(key, value) || slices.Contains(keys, key) || len(keys) == maxStateMembers {
			return ""
		}
		members, keys = append(members, member), append(keys, key)
	}
	// As the recommendation asks, long members are dropped first, and then those at the end.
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

// Checked returns the well-formed part of a trace context that another peer has sent, or nil. It will be
// put in HTTP headers and environment variables, so it is not taken on trust.
func (t *Trace) Checked() *Trace {
	if t == nil {
		return nil
	}
	return Parse(t.Parent, t.State)
}
