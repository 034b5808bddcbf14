package reject

import (
	"errors"
	"fmt"
)

// Each error of this package is one of these by [errors.Is].
var (
	// ErrInvalid occurs when a request is wrong in itself.
	ErrInvalid = errors.New("invalid request")
	// ErrUnknown occurs when this peer knows no such process or task.
	ErrUnknown = errors.New("not found")
	// ErrState occurs when the state of the process forbids the request.
	ErrState = errors.New("not possible in this state")
	// ErrBusy occurs when the peer holds as much work as it may.
	ErrBusy = errors.New("busy")
	// ErrKey occurs when a partner's message does not carry the key of its participant.
	ErrKey = errors.New("wrong key")
)

// As returns an error of a kind, in the words that fit the case.
func As(kind error, format string, args ...any) error {
	return rejection{kind, fmt.Sprintf(format, args...)}
}

type rejection struct {
	kind error
	text string
}

func (r rejection) Error() string { return r.text }
func (r rejection) Unwrap() error { return r.kind }
