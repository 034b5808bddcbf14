package localapi

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"

	"github.com/sojourn-engine/sojourn/agent"
)

// The API's files in a home folder.
const (
	// AddressLink is a symbolic link whose target is the address. It takes no block of the disk,
	// and stands in while there is no room for AddressFile.
	AddressLink = "api.address.link"
	AddressFile = "api.address" // HOST:PORT; removed when the peer stops cleanly
	TokenFile   = "api.token"
)

// Proof is what a peer answers to a nonce, to show that it has the token without
// giving it away. It covers the address, so another port cannot relay it.
func Proof(token, address, nonce string) string {
	mac := hmac.New(sha256.New, []byte(token))
	mac.Write([]byte(address + " " + nonce))
	return hex.EncodeToString(mac.Sum(nil))
}

// The bodies of requests. Users' data stays raw, so that it is decoded once,
// exactly and within the peer's limits.
type (
	// A Submission has its definition as text, or as base64 if that is not UTF-8.
	Submission struct {
		Definition       string          `json:"definition,omitempty"`
		DefinitionBase64 []byte          `json:"definitionBase64,omitempty"`
		Process          string          `json:"process,omitempty"` // of several in a BPMN or XPDL file
		Input            json.RawMessage `json:"input,omitempty"`
		Key              string          `json:"key,omitempty"`
	}
	// A Resolution is retry, skip or abandon.
	Resolution struct {
		How string `json:"how"`
	}
	// An Undo is for a completed process.
	Undo struct {
		Cascade bool `json:"cascade,omitempty"`
	}
	// A Signal is for an await step.
	Signal struct {
		Name string          `json:"name"`
		Data json.RawMessage `json:"data,omitempty"`
	}
	// An Answer is for a task.
	Answer struct {
		Values json.RawMessage `json:"values,omitempty"`
		GiveUp bool            `json:"giveUp,omitempty"`
	}
	// Validity is how long an invitation lasts, as definitions write a duration.
	Validity struct {
		Expires string `json:"expires,omitempty"`
	}
	// An Invitation is what one peer makes and another joins with.
	Invitation struct {
		Code string `json:"code"`
	}
	// A User logs in or out.
	User struct {
		User string `json:"user"`
	}
)

// The bodies of responses, other than the engine's own types.
type (
	// Hello answers a nonce.
	Hello struct {
		Proof string `json:"proof"`
	}
	// Console has the URL that signs in one browser.
	Console struct {
		URL string `json:"url"`
	}
	// Submitted names a new process, and has the warnings of its definition.
	Submitted struct {
		ID       string    `json:"id"`
		Warnings []Problem `json:"warnings,omitempty"`
	}
	// A Page is part of a list. Next, if there may be more, is the next "after".
	Page[T any] struct {
		Items []T    `json:"items"`
		Next  string `json:"next,omitempty"`
	}
	// A Change is the data of an event. It says what is worth reading again.
	Change struct {
		All            bool     `json:"all"`
		Processes      []string `json:"processes"`
		Transactions   []string `json:"transactions,omitempty"`
		Choreographies bool     `json:"choreographies,omitempty"`
		Peers          bool     `json:"peers"`
	}
	// Undoing lists the processes that are undone first.
	Undoing struct {
		Dependants []Dependant `json:"dependants"`
	}
	// Reloaded names the keys of peer.yaml whose change was not applied.
	Reloaded struct {
		NeedRestart []string  `json:"needRestart"`
		Warnings    []Problem `json:"warnings,omitempty"`
	}
	// Removed names a former member.
	Removed struct {
		ID string `json:"id"`
	}
	// Drained lists what is still on a draining peer.
	Drained[T any] struct {
		Stays []T `json:"stays"`
	}
	// Health is always "ok": anything else is a Failure.
	Health struct {
		Status string `json:"status"`
	}
	// A Diagnosis is what a doctor has found.
	Diagnosis struct {
		Findings []agent.Finding `json:"findings"`
	}
	// A Failure is the body of every response that is not 2xx.
	Failure struct {
		Error *Error `json:"error"`
	}
)

// An Error is a peer's refusal of a request.
type Error struct {
	Code       Code        `json:"code"`
	Message    string      `json:"message"`
	Problems   []Problem   `json:"problems,omitempty"`   // of a definition or of peer.yaml
	Dependants []Dependant `json:"dependants,omitempty"` // of a process that is not undone
}

// Refuse returns an [Error].
func Refuse(code Code, format string, args ...any) error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string { return e.Message }

// A Dependant is a process with a later call that conflicts with one of another.
type Dependant struct {
	Process string `json:"process"`
	Name    string `json:"name"`
	Peer    string `json:"peer"`
	Key     string `json:"key"`
}

// The levels of a finding.
const (
	LevelOK      = "ok"
	LevelWarning = "warning"
	LevelProblem = "problem"
)

// A Problem is one mistake in a file.
type Problem struct {
	Line    int    `json:"line"`
	Column  int    `json:"column"`
	Message string `json:"message"`
}

// A Code says what kind of error occurred.
type Code string

// The codes.
const (
	Invalid      Code = "invalid"
	Unauthorized Code = "unauthorized"
	Forbidden    Code = "forbidden"
	NotFound     Code = "not-found"
	WrongMethod  Code = "wrong-method"
	WrongState   Code = "wrong-state"
	TooLarge     Code = "too-large"
	Busy         Code = "busy"
	Stopping     Code = "stopping"
	Unhealthy    Code = "unhealthy"
	Full         Code = "full"
	Unreachable  Code = "unreachable"
	Internal     Code = "internal"
)
