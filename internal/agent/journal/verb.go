package journal

// A Verb is what a call asks of a service.
type Verb string

// The verbs. Do and Prepare begin an effect; the others follow one up.
const (
	Do       Verb = "do"
	Prepare  Verb = "prepare"
	Undo     Verb = "undo"
	Commit   Verb = "commit"
	Rollback Verb = "rollback"
	Confirm  Verb = "confirm"
)

// Begins reports whether v begins an effect, so that its call has no output yet.
func (v Verb) Begins() bool { return v == Do || v == Prepare }
