package world

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/peer/tracecontext"
)

// traceHeaders are a traceparent and a tracestate, as a client sends them.
type traceHeaders struct{ parent, state string }

// planTraces picks the headers of each submission, and records the context that its
// calls must carry. That is written out here, so that the engine's parser is judged too.
func (w *world) planTraces(seed uint64) {
	random := rand.New(rand.NewPCG(seed, 13))
	for i, s := range w.setup.Processes {
		ids := fmt.Sprintf("-%032x-%016[1]x-", i+1)
		var sent, want traceHeaders
		if s.Traced {
			want = traceHeaders{"00" + ids + "01", fmt.Sprint("process=", i)}
			sent = want
		}
		switch {
		case w.setup.Looks == 0:
		case s.Traced:
			sent.parent = oneOf(random, want.parent, " "+want.parent+"\t", "cc"+ids+"ff-of-a-later-version")
			sent.state, want.state = untidyState(random, want.state)
		default:
			// "A malformed traceparent gives a process with no trace."
			sent.state = "stray=1"
			sent.parent = oneOf(random, "00"+ids, "00"+ids+"0G", "ff"+ids+"01", "00"+ids+"01-more", fmt.Sprintf("00-%032x-%016x-01", 0, 1))
		}
		w.headers = append(w.headers, sent)
		w.record.Processes[i].Trace = tracecontext.Trace{Parent: want.parent, State: want.state}
	}
}

// untidyState returns a tracestate that begins with a sound member, and what must be left of it.
func untidyState(random *rand.Rand, member string) (sent, left string) {
	members := func(count, size int) (list string) {
		for i := range count {
			list += fmt.Sprintf(",k%02d=%s", i, strings.Repeat("v", size-len(",k00=")))
		}
		return list
	}
	switch random.IntN(4) {
	case 0:
		return member + " ,, vendor=1", member + ",vendor=1"
	case 1: // "A malformed tracestate is dropped."
		return member + oneOf(random, ",Upper=1", ",bare", ",a=1\r\nb: c", ","+member, members(32, 6)), ""
	case 2: // "A tracestate is cut to 512 bytes by whole members."
		return member + members(6, 100), member + members((512-len(member))/100, 100)
	}
	// The recommendation has long members go first.
	return member + ",long=" + strings.Repeat("v", 200) + members(4, 100), member + members(4, 100)
}

func oneOf[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }
