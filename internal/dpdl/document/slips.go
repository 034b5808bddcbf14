package document

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A slip is valid YAML that does not mean what its writer most likely meant.
type slip struct {
	at      int // an offset in the text
	message string
	certain bool // it is refused, and not only warned of
}

func (s *survey) slip(at int, certain bool, format string, args ...any) {
	// A flood of warnings must not hide the slip that refuses the file.
	if len(s.slips) < maxProblems || certain && len(s.slips) == maxProblems {
		s.slips = append(s.slips, slip{at, fmt.Sprintf(format, args...), certain})
	}
}

// noteLoneKey looks at an entry of {…} that has ended. With no colon it is a key
// whose value is null, which is mostly the rest of a value that a comma has cut.
func (s *survey) noteLoneKey(b *bracket) {
	e, before := b.entry, b.prior.plain
	switch {
	case !b.isMap || e.start == 0 || e.hasColon:
	case strings.Contains(e.plain, ":"):
		s.slip(e.start, false, "%s is read as one key with no value; put a space after the colon, or the whole text in quotes", quote(e.plain))
	case !b.prior.hasColon || before == "":
	case isDigit(s.text[e.start]) && s.text[e.start-1] == ',' && isDigit(s.text[e.start-2]):
		s.slip(e.start-1, true, "the comma cuts %s in two; write a number with a decimal point and no separators, or put text in quotes", quote(before+","+e.plain))
	default:
		s.slip(e.start, false, "the comma ends the value %s, and what follows is read as a key with no value; put text that has a comma in quotes", quote(before))
	}
}

// noteComma looks at the comma before an entry of […] that has ended. A writer who
// leaves a space after some commas and not after another has meant that one as text.
func (s *survey) noteComma(b *bracket) {
	switch e := b.entry; {
	case b.isMap || e.start == 0 || b.prior.start == 0:
	case s.text[e.start-1] != ',':
		b.spacedComma = true
	case b.tightComma == 0 && e.plain != "" && b.prior.plain != "":
		b.tightComma = e.start - 1
	}
	if s.text[s.at] == ']' && b.spacedComma && b.tightComma != 0 {
		s.slip(b.tightComma, false, "this comma parts two items of the list; put text that has a comma in quotes, or a space after the comma")
	}
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// noteComment looks at what follows a scalar without quotes, or the place for a
// value. People leave a space after the # of a comment, but none in "Order #12"
// or "color: #f00".
func (s *survey) noteComment(afterText bool) {
	rest, found := strings.CutPrefix(s.text[s.at:], " #")
	if first, _ := utf8.DecodeRuneInString(rest); !found || !unicode.IsLetter(first) && !unicode.IsDigit(first) {
		return
	}
	if comment := s.text[s.at+1 : s.endOfLine(s.at)]; afterText || len(strings.Fields(comment)) == 1 {
		s.slip(s.at+1, false, "%s is read as a comment, and is no part of the value; put text that has a # in quotes, or a space after the # of a comment", quote(comment))
	}
}

// textLike matches the numbers of YAML that are more often text: a postcode or a phone
// number with a leading zero or plus, and a hash or a part number such as 0x1f or 12e4.
var textLike = regexp.MustCompile(`^(\+|-?0[0-9]|0[xo]|[0-9]{2,}[eE][0-9]+$)`)
