package reason

// A Code names a reason. Codes are stored and sent, so a number never changes
// its meaning, and new ones go at the end.
type Code uint8

// The codes.
const (
	// None is for a reason that no reader tells apart.
	None Code = iota
	// Signal is for a branch that waits at an await step.
	Signal
	// Branches is for a branch that has forked, and waits for its clones.
	Branches
	// Held is for a branch that may not run without a person, as after a restore.
	Held
	// Cycle is for processes that wait for each other. One of them is rolled
	// back, or waits for a person if none can be.
	Cycle
	// Cascade is for a process that is rolled back because another undid an
	// earlier call that conflicts with one of its own.
	Cascade
	// CallInDoubt is for a call that a lost holder had its guard's permission
	// to make. It waits for a person, and is then kept.
	CallInDoubt
	// HolderLost is for what a lost holder may have done since it was last heard.
	HolderLost
	// Abandoned is for what is kept because a person stopped waiting for a peer.
	Abandoned
	// Skipped is for a follow-up or an undo step that a person went on without.
	Skipped
	// Faulted is for the log line of a branch that has come to wait for a person.
	Faulted
	// Orphaned is for the log line of a process whose home does not know it.
	Orphaned
	// Finding is for the log line of a monitor that has found a violation, or a gap in its records.
	Finding
	// Unacquainted is for the log line of a sensor or a monitor whose counterpart is no member yet.
	Unacquainted
)

var names = [...]string{
	Signal: "signal", Branches: "branches", Held: "held", Cycle: "cycle", Cascade: "cascade",
	CallInDoubt: "call-in-doubt", HolderLost: "holder-lost", Abandoned: "abandoned", Skipped: "skipped",
	Faulted: "faulted", Orphaned: "orphaned", Finding: "finding", Unacquainted: "unacquainted",
}

// String returns the word that a status shows for a waiting branch. It is empty
// for [None], and for a code that only a later release knows.
func (c Code) String() string {
	if int(c) >= len(names) {
		return ""
	}
	return names[c]
}
