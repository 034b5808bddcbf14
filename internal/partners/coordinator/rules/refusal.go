package rules

import (
	"fmt"
	"strings"
	"unicode"
)

// A Refusal is the error of a request, which has then changed nothing.
type Refusal struct {
	Untimely bool // the request is sound, but not in this state
	text     string
}

func (r Refusal) Error() string { return r.text }

func invalid(format string, args ...any) error { return Refusal{false, fmt.Sprintf(format, args...)} }
func untimely(format string, args ...any) error {
	return Refusal{true, fmt.Sprintf(format, args...)}
}

const (
	// MaxParticipants bounds one transaction.
	MaxParticipants = 4096
	maxRoles        = 256 // the roles that can be invalid in one transaction
	maxViolations   = 16  // the violations that are kept, of those found after the decision
	maxName         = 128
	maxText         = 1024
	minKey          = 16
)

// checkLabel refuses a label that is too long or has a control character. It may be
// empty.
func checkLabel(what, label string, most int) error {
	if len(label) > most || strings.ContainsFunc(label, unicode.IsControl) {
		return invalid("%s must be at most %d bytes, without control characters", what, most)
	}
	return nil
}

// isWord reports whether s can stand as it is in a path or a header.
func isWord(s string, least int) bool {
	const letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_."
	return len(s) >= least && len(s) <= maxName && strings.Trim(s, letters) == "" && s[0] != '.'
}

func clip(text string) string { return strings.ToValidUTF8(text[:min(len(text), maxText)], "") }
