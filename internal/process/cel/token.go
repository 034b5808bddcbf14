package cel

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind int

const (
	end        tokenKind = iota
	symbol               // an operator, a bracket, or one of the keywords
	word                 // a name
	quotedWord           // a field in backquotes
	number
	text // a string or bytes, with its prefix and quotes
)

type token struct {
	kind   tokenKind
	text   string
	offset int
}

// A scanner holds the token in hand. After a mistake that is the end for good,
// so a parser unwinds without checking for errors on its way.
type scanner struct {
	src string
	token
	err error // the first
}

func (s *scanner) failAt(offset int, format string, args ...any) {
	if s.err == nil {
		before := s.src[:offset]
		place := fmt.Sprintf("column %d", 1+utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:]))
		if lines := strings.Count(before, "\n"); lines > 0 {
			place = fmt.Sprintf("line %d, %s", lines+1, place)
		}
		if place = " at " + place; offset == len(s.src) {
			place = ""
		}
		s.err = fmt.Errorf("syntax error%s: %s", place, fmt.Sprintf(format, args...))
	}
	s.token = token{offset: len(s.src)}
}

// next returns the token in hand and takes up the one after it.
func (s *scanner) next() token {
	taken := s.token
	rest := strings.TrimLeft(s.src[s.offset+len(s.text):], blanks)
	for strings.HasPrefix(rest, "//") {
		_, rest, _ = strings.Cut(rest, "\n")
		rest = strings.TrimLeft(rest, blanks)
	}
	kind, size := measure(rest)
	s.token = token{kind, rest[:size], len(s.src) - len(rest)}
	return taken
}

const (
	blanks    = " \t\r\n\f"
	digits    = "0123456789"
	hexDigits = digits + "abcdefABCDEF"
)

// measure returns the kind and the length of the token that s starts with. What
// is no token is a symbol, which no rule of the grammar will want.
func measure(s string) (tokenKind, int) {
	if s == "" {
		return end, 0
	}
	if size := numberLen(s); size > 0 {
		return number, size
	}
	if quote := len(s) - len(cutOne(cutOne(s, "bB"), "rR")); startsWith(s[quote:], `"'`) {
		return text, min(closingQuote(s, quote)+1, len(s))
	}
	switch name := s[:nameLen(s)]; name {
	case "":
	case "true", "false", "null", "in":
		return symbol, len(name)
	default:
		return word, len(name)
	}
	if s[0] == '`' {
		size := strings.IndexFunc(s[1:], func(r rune) bool { return !inName(r) && !strings.ContainsRune("./- ", r) })
		if size > 0 && s[1+size] == '`' {
			return quotedWord, size + 2
		}
	}
	switch s[:min(2, len(s))] {
	case "==", "!=", "<=", ">=", "&&", "||":
		return symbol, 2
	}
	_, size := utf8.DecodeRuneInString(s)
	return symbol, size
}

func startsWith(s, set string) bool { return s != "" && strings.IndexByte(set, s[0]) >= 0 }

// cutOne drops the first byte of s, if that is in set.
func cutOne(s, set string) string {
	if startsWith(s, set) {
		return s[1:]
	}
	return s
}

func numberLen(s string) int {
	if hex, ok := strings.CutPrefix(s, "0x"); ok && startsWith(hex, hexDigits) {
		return len(s) - len(cutOne(strings.TrimLeft(hex, hexDigits), "uU"))
	}
	afterWhole := strings.TrimLeft(s, digits)
	rest := afterWhole
	if startsWith(rest, ".") && startsWith(rest[1:], digits) {
		rest = strings.TrimLeft(rest[1:], digits)
	}
	if len(rest) == len(s) {
		return 0
	}
	if power := cutOne(cutOne(rest, "eE"), "+-"); startsWith(rest, "eE") && startsWith(power, digits) {
		rest = strings.TrimLeft(power, digits)
	}
	if len(rest) == len(afterWhole) {
		rest = cutOne(rest, "uU")
	}
	return len(s) - len(rest)
}

func inName(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

func nameLen(s string) int {
	if first, _ := utf8.DecodeRuneInString(s); first != '_' && !unicode.IsLetter(first) {
		return 0
	}
	return len(s) - len(strings.TrimLeftFunc(s, inName))
}

// IsName reports whether an expression can call a variable s.
func IsName(s string) bool {
	kind, size := measure(s)
	return kind == word && size == len(s) && !isReserved(s)
}

func isReserved(name string) bool {
	switch name {
	case "as", "break", "const", "continue", "else", "for", "function", "if", "import",
		"let", "loop", "namespace", "package", "return", "var", "void", "while":
		return true
	}
	return false
}

// ClosingBrace returns the index of the "}" that ends the CEL at the start of
// s, or -1. It passes over nested braces, strings and comments.
func ClosingBrace(s string) int {
	depth := 0
	for scan := (scanner{src: s}); ; {
		switch scan.next(); {
		case scan.kind == end:
			return -1
		case scan.text == "{":
			depth++
		case scan.text == "}":
			if depth--; depth < 0 {
				return scan.offset
			}
		}
	}
}
