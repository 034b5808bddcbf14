package process

import "fmt"

// Limits bound what one process may ask of a peer. A zero field takes its
// default. No limit ever blocks a cancel or an undo.
//
// DefinitionBytes also bounds the memory that reading a file takes. A file may
// have one list, map or scalar for each 16 bytes of that limit (262,144 by default,
// and at least 65,536), and in YAML one and a half times as many marks, such as
// commas and colons, outside quotes, comments and block scalars. ValueBytes does
// the same for a file of inputs, unless that is JSON.
type Limits struct {
	DefinitionBytes int // default 4 MiB, counting the data and expressions of a subprocess once for each step that runs it
	Steps           int // default 10,000, counting a subprocess once for each step that runs it
	Nesting         int // of steps and of values; default 64
	ValueBytes      int // one variable, input or output; default 4 MiB
	AgentBytes      int // default 16 MiB
	Branches        int // of one fork; default 10,000
	ExpressionCost  int // CEL cost units for one evaluation; default 1,000,000
	// ExpressionBytes bounds the CEL in one definition, which is what takes time
	// to compile. Repeats and plain paths such as a.b.c are free. Default 1 MiB,
	// which is 100 bytes for each of 10,000 steps.
	ExpressionBytes int
}

// A LimitError occurs when something is larger than its limit allows.
type LimitError struct {
	Name string // the limit's key under "limits" in peer.yaml, such as "valueBytes"
	Max  int
}

func (e *LimitError) Error() string {
	return fmt.Sprintf("over the limit %s (%d)", e.Name, e.Max)
}
