package engine

import (
	"errors"
	"fmt"
)

// A request that is refused changes nothing, and its error is one of these by
// [errors.Is].
var (
	// ErrInvalid occurs when a request is wrong in itself.
	ErrInvalid = errors.New("invalid request")
	// ErrUnknown occurs when this peer knows no such process or task.
	ErrUnknown = errors.New("not found")
	// ErrState occurs when the state of the process forbids the request.
	ErrState = errors.New("not possible in this state")
	// ErrBusy occurs when the peer holds as much work as it may.
	ErrBusy = errors.New("busy")
)

// A refusal is one of the errors above in the words that fit the case.
type refusal struct {
	kind error
	text string
}

func (r refusal) Error() string { return r.text }
func (r refusal) Unwrap() error { return r.kind }

func refuse(kind error, format string, args ...any) error {
	return refusal{kind, fmt.Sprintf(format, args...)}
}
