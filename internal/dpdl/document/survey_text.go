package document

import "strings"

// The methods here move a survey past what is text, where punctuation means nothing.

func (s *survey) isGap(i int) bool { return i >= len(s.text) || s.text[i] <= ' ' }

func (s *survey) isDocumentMark(i int) bool {
	return (strings.HasPrefix(s.text[i:], "---") || strings.HasPrefix(s.text[i:], "...")) && s.isGap(i+3)
}

func (s *survey) endOfLine(i int) int {
	if n := strings.IndexByte(s.text[i:], '\n'); n >= 0 {
		return i + n
	}
	return len(s.text)
}

// moveTo goes forward, over any number of lines.
func (s *survey) moveTo(i int) {
	if last := strings.LastIndexByte(s.text[s.at:i], '\n'); last >= 0 {
		if s.line = s.at + last + 1; !s.inBrackets() {
			s.keyColumn = -1 // a key has one line
		}
	}
	s.at = i
}

// skipGap skips white space and comments.
func (s *survey) skipGap() {
	i := s.at
	for ; i < len(s.text) && (s.isGap(i) || s.text[i] == '#'); i++ {
		if s.text[i] == '#' {
			i = s.endOfLine(i) - 1
		}
	}
	s.moveTo(i)
}

// skipWord skips an anchor, an alias or a tag.
func (s *survey) skipWord() {
	isTag := s.text[s.at] == '!'
	for s.at++; !s.isGap(s.at); s.at++ {
		if c := s.text[s.at]; isBracketOrComma(c) && (!isTag || s.inBrackets()) || c == ':' && !isTag && (s.isGap(s.at+1) || isBracketOrComma(s.text[s.at+1])) {
			return
		}
	}
}

func isBracketOrComma(c byte) bool { return c == ',' || c == '[' || c == ']' || c == '{' || c == '}' }

func (s *survey) skipQuoted() {
	quote, i := s.text[s.at], s.at+1
	for ; i < len(s.text); i++ {
		if c := s.text[i]; quote == '"' && c == '\\' || quote == '\'' && strings.HasPrefix(s.text[i:], "''") {
			i++
		} else if c == quote {
			break
		}
	}
	s.moveTo(min(i+1, len(s.text)))
}

// skipPlain skips a scalar that has no quotes. It goes on over any lines that are
// indented further than the list or map that it is in.
func (s *survey) skipPlain() {
	end, line := s.at+1, s.line
	for i := end; i < len(s.text); i++ {
		c := s.text[i]
		if c == '\n' {
			line = i + 1
		}
		if c <= ' ' {
			continue
		}
		if c == ':' && s.isGap(i+1) || c == '#' && s.isGap(i-1) || i == line && s.isDocumentMark(i) {
			break
		}
		if s.inBrackets() && (isBracketOrComma(c) || c == ':' && strings.IndexByte(",]}", s.text[i+1]) >= 0) {
			break
		}
		if !s.inBrackets() && line > end && i-line <= s.indent() {
			break
		}
		end = i + 1
	}
	s.moveTo(end)
}

// skipBlockScalar skips a scalar that begins with | or >. Its text is the lines that
// are indented as far as the first, or as a digit in its header says.
func (s *survey) skipBlockScalar() {
	depth := -1
	for i := s.at + 1; !s.isGap(i); i++ {
		if c := s.text[i]; '1' <= c && c <= '9' {
			depth = max(s.indent(), 0) + int(c-'0')
		}
	}
	end := s.endOfLine(s.at)
	for end < len(s.text) {
		next := s.endOfLine(end + 1)
		line := s.text[end+1 : next]
		if spaces := len(line) - len(strings.TrimLeft(line, " ")); spaces < len(line) {
			if depth < 0 {
				depth = max(spaces, s.indent()+1)
			}
			if spaces < depth || s.isDocumentMark(end+1) {
				break
			}
		}
		end = next
	}
	s.moveTo(end)
}
