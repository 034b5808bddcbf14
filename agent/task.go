package agent

// A Task is a question that waits at this peer for its user's answer, or a
// notice that an answer of theirs has been undone.
type Task struct {
	ID      string  `json:"id"`
	Kind    string  `json:"kind"` // question or notice
	Process string  `json:"process"`
	Name    string  `json:"name"` // of the process
	Step    string  `json:"step"`
	User    string  `json:"user"`
	Title   string  `json:"title"`
	Show    any     `json:"show,omitempty"`
	Fields  []Field `json:"fields"`
	// Reason says why a question is asked again, or why an answer was undone.
	Reason    string `json:"reason,omitempty"`
	CanGiveUp bool   `json:"canGiveUp,omitempty"`
}

// A Field is one thing that a person fills in.
type Field struct {
	Name    string `json:"name"`
	Type    string `json:"type"` // text, number, bool, date or choice
	Options []any  `json:"options,omitempty"`
}
