package document

import (
	"strings"

	"github.com/sojourn-engine/sojourn/process"
)

// A survey is one pass over YAML that finds its tokens and builds nothing. It runs before the
// parser, for two reasons. The parser takes up to a kilobyte for each value, and cannot
// be told to stop, so a file that has too many must be refused first. And the
// parser's tree does not show the slips that [survey.slip] lists.
//
// It leaves all mistakes of syntax to the parser. A fuzz test holds the two together.
type survey struct {
	text     string
	at, line int // the offsets of the next byte, and of the start of its line

	// values counts the entries of all lists and maps, and the root. Marks counts the
	// punctuation that can begin a value, each of which costs the parser about as much.
	values, marks int
	strays        int // nodes in brackets that lack the comma before them

	indents   []int     // the columns of the open lists and maps that have no brackets
	keyColumn int       // where the node began that a colon would make a key, or -1
	brackets  []bracket // those that are open

	valueAt int // the offset of the latest colon outside brackets that ends a key, or of "---"
	begun   bool

	bareTags   []int // the offsets of each "!" that stands alone
	slips      []slip
	shields    []shield
	shieldFrom int
}

// A bracket is an open {…} or […], and what has been seen of its latest entry.
type bracket struct {
	isMap        bool
	entry, prior entry
	tightComma   int  // the offset of the first comma that has a scalar without quotes hard on either side
	spacedComma  bool // some comma has a space after it

	shield shield // what it needs if it is large; none if it has no prefix
	marks  int    // before it
}

type entry struct {
	start    int // its offset; zero until it has begun
	hasColon bool
	hasNode  bool   // since its start or its colon
	plain    string // its last node, if that is a scalar without quotes
}

// maxMarks lets most values have two, as each has in {a: 1, b: 2}.
func maxMarks(bytes int) int { return MaxValues(bytes) * 3 / 2 }

// directiveMarks is what a directive such as %TAG counts as. The parser compares each with all the others.
const directiveMarks = 256

// The parser may read to the closing bracket before it reports a missing comma, and it reports
// brackets that are too deep only at maxBrackets. So the survey ends at either, and the
// parser is given the text up to there, in which it finds the same mistake.
const (
	maxStrays   = 1000
	maxBrackets = 10_000
)

func surveyYAML(text string, size process.LimitError, shieldFrom int) (*survey, error) {
	s := &survey{text: text, values: 1, keyColumn: -1, valueAt: -1, shieldFrom: shieldFrom}
	mostValues, mostMarks := MaxValues(size.Max), maxMarks(size.Max)
	for s.skipGap(); s.at < len(text) && s.strays <= maxStrays && len(s.brackets) <= maxBrackets; s.skipGap() {
		from := s.at
		switch s.token(); {
		case s.values > mostValues:
			return nil, refuse(posAt(text, from), "%s", TooMany("values", size))
		case s.marks > mostMarks:
			return nil, refuse(posAt(text, from), "the YAML has more than %d of the marks , : - ? [ { & ! that can begin a value, which take too much memory to read; "+
				"write it as JSON, split it, or raise the limit %s (%d), which this bound follows", mostMarks, size.Name, size.Max)
		}
	}
	for s.inBrackets() {
		s.closeBracket()
	}
	return s, nil
}

func (s *survey) inBrackets() bool { return len(s.brackets) > 0 }

func (s *survey) bracket() *bracket { return &s.brackets[len(s.brackets)-1] }

// indent is the column of the innermost list or map without brackets, or -1.
func (s *survey) indent() int {
	if len(s.indents) == 0 {
		return -1
	}
	return s.indents[len(s.indents)-1]
}

// token takes the token that starts at s.at.
func (s *survey) token() {
	c, column := s.text[s.at], s.at-s.line
	for !s.inBrackets() && s.indent() > column {
		s.indents = s.indents[:len(s.indents)-1]
	}
	if column == 0 && c == '%' {
		s.at, s.marks = s.endOfLine(s.at), s.marks+directiveMarks
		return
	}
	defer func() { s.begun = true }()
	switch spaced := s.isGap(s.at + 1); {
	case column == 0 && s.isDocumentMark(s.at):
		s.valueAt, s.indents, s.brackets = s.at, nil, nil
		s.at, s.marks = s.at+len("---"), s.marks+1
	case c == '[', c == '{':
		s.node(column)
		s.brackets = append(s.brackets, bracket{isMap: c == '{', shield: s.shieldHere(), marks: s.marks})
		s.at, s.marks = s.at+1, s.marks+1
	case (c == ']' || c == '}') && s.inBrackets():
		s.endEntry()
		s.closeBracket()
		s.at++
	case c == ',' && s.inBrackets():
		s.endEntry()
		s.at, s.marks = s.at+1, s.marks+1
	case (c == '-' || c == '?') && spaced, c == ':' && (spaced || s.isTightColon()):
		s.indicator(c, column)
	case c == '&', c == '!':
		s.property(column)
	case c == '*':
		s.node(column)
		s.skipWord()
	case (c == '|' || c == '>') && !s.inBrackets():
		s.skipBlockScalar()
	case c == '"', c == '\'':
		s.node(column)
		s.skipQuoted()
	default:
		s.node(column)
		from := s.at
		if s.skipPlain(); s.inBrackets() {
			s.bracket().entry.plain = s.text[from:s.at]
		}
		s.noteComment(true)
	}
}

// shieldHere returns the shield for a bracket that opens here.
func (s *survey) shieldHere() shield {
	switch {
	case !s.begun:
		return shield{s.line, rootShield}
	case !s.inBrackets() && s.valueAt < s.line:
		return shield{s.line + s.keyColumn, innerShield}
	case s.inBrackets() && !s.bracket().isMap && !s.bracket().entry.hasColon:
		return shield{s.bracket().entry.start, innerShield}
	}
	return shield{}
}

func (s *survey) closeBracket() {
	b := s.bracket()
	if b.shield.prefix != "" && s.marks-b.marks >= s.shieldFrom {
		// A map without brackets, which the shield would begin, cannot be indented with tabs.
		beginsBlock := len(s.brackets) == 1 && b.shield.prefix == innerShield
		if !beginsBlock || !strings.Contains(s.text[max(0, b.shield.at-s.keyColumn):s.at], "\t") {
			s.shields = append(s.shields, b.shield)
		}
	}
	s.brackets = s.brackets[:len(s.brackets)-1]
}

// isTightColon reports whether a colon with no space after it ends a key, as in {"a":1}.
func (s *survey) isTightColon() bool {
	return s.inBrackets() && (s.bracket().entry.hasNode || strings.IndexByte(",[]{}", s.text[s.at+1]) >= 0)
}

// indicator takes a "-" that begins an item, a "?" that begins a key, or a ":" that begins a value.
func (s *survey) indicator(c byte, column int) {
	s.marks++
	if s.inBrackets() {
		if outer := &s.brackets[0]; outer.shield.prefix == innerShield && column <= s.keyColumn {
			outer.shield = shield{} // the parser takes no colon to the left of the shield's key
		}
		e := s.beginEntry()
		if c == ':' && !s.bracket().isMap {
			s.values++ // [a: 1] holds a map of one entry
		}
		e.hasColon, e.hasNode, e.plain = e.hasColon || c == ':', false, ""
	} else {
		if c == ':' && s.keyColumn >= 0 {
			column, s.valueAt = s.keyColumn, s.at
		}
		if s.keyColumn = -1; column > s.indent() {
			s.indents = append(s.indents, column)
		}
		if c != '?' {
			s.values++
		}
	}
	s.at++
	s.noteComment(false)
}

// property takes an anchor or a tag.
func (s *survey) property(column int) {
	s.begin(column)
	if s.text[s.at] == '!' && s.isGap(s.at+1) {
		s.bareTags = append(s.bareTags, s.at)
	}
	s.marks++
	s.skipWord()
}

// begin notes that a node, or what stands before one, starts here.
func (s *survey) begin(column int) {
	if s.inBrackets() {
		s.beginEntry()
	} else if s.keyColumn < 0 {
		s.keyColumn = column
	}
}

// node notes that a scalar, an alias or a bracket starts here.
func (s *survey) node(column int) {
	if s.begin(column); s.inBrackets() {
		e := &s.bracket().entry
		if e.hasNode {
			s.strays++
		}
		e.hasNode, e.plain = true, ""
	}
}

func (s *survey) beginEntry() *entry {
	e := &s.bracket().entry
	if e.start == 0 {
		e.start = s.at
		s.values++
	}
	return e
}

func (s *survey) endEntry() {
	b := s.bracket()
	s.noteLoneKey(b)
	s.noteComma(b)
	b.prior, b.entry = b.entry, entry{}
}
