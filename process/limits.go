package process

import "fmt"

// Limits bound what one process may ask of a peer. A zero field takes its
// default. No limit ever blocks a cancel or an undo.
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
