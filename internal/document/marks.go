package document

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/sojourn-engine/sojourn/process"
)

// A mark is a character of YAML that may begin a value. Marks are counted before
// the parser runs, since it may hold them all at once, at a kilobyte each.
//
// Those in text cost nothing, but only the parser knows what is text. So a file
// with too many has those masked that seem to be in text. If the rest are few
// enough, the parser can afford to read that copy, and to say if the guess was right.
const (
	mask      = "\ufdd0"
	colonMask = "\ufdd1"
)

// maxMarks lets most values have two, as each has in {a: 1, b: 2}.
func maxMarks(bytes int) int { return MaxValues(bytes) * 3 / 2 }

func checkMarks(text string, size process.LimitError) error {
	most := maxMarks(size.Max)
	over := markAfter(text, most)
	if over < 0 {
		return nil
	}
	masked := maskText(text)
	if at := markAfter(masked, most); at >= 0 {
		text, over = masked, at
	} else if root, err := compose(masked); err != nil || masksOnlyText(root, false) {
		return err
	}
	return refuse(posAt(text, over), "the YAML has more than %d of the marks , : - ? [ { & ! that can begin a value, which take too much memory to read; "+
		"write it as JSON, split it, or raise the limit %s (%d), which this bound follows", most, size.Name, size.Max)
}

// markAfter returns the index of the mark that follows the first n, or -1.
func markAfter(text string, n int) int {
	for i := range len(text) {
		if isMark(text, i) {
			if n--; n < 0 {
				return i
			}
		}
	}
	return -1
}

func isMark(text string, i int) bool {
	gapFollows := i+1 == len(text) || text[i+1] <= ' '
	switch text[i] {
	case ',', '[', '{':
		return true
	case '-', '?':
		return gapFollows
	case ':': // and not that of a time or a URL
		return gapFollows || i == 0 || !isAlphanumeric(text[i-1])
	case '&', '!': // an anchor or a tag, and not && or !=
		return i+1 < len(text) && !strings.Contains("&= ", text[i+1:i+2])
	}
	return false
}

func isAlphanumeric(c byte) bool { return '0' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'z' }

var (
	quotedOrComment = regexp.MustCompile(`(?:^\s*|[:-] +|[,\[{] *)("(?:[^"\\]|\\.)*"|'(?:[^']|'')*')|(?:^|\s)(#.*)`)
	blockHeader     = regexp.MustCompile(`(?:^\s*|[:-] +)(?:[&!]\S* +)*[|>][-+1-9]{0,2}(?: +#.*)?\s*$`)
)

// maskText masks the marks in what seem to be block scalars, comments, and quotes
// that close on their line. Every character keeps its line and column.
func maskText(text string) string {
	var out strings.Builder
	header, body := -1, 0 // the indents of a block scalar's first line, and of its text once that has begun
	for line := range strings.Lines(text) {
		indent := len(line) - len(strings.TrimLeft(line, " "))
		if strings.TrimSpace(line) == "" {
			out.WriteString(line)
			continue
		}
		if header >= 0 && indent > header && indent >= body {
			body = cmp.Or(body, indent)
			writeMasked(&out, line)
			continue
		}
		if header, body = -1, 0; strings.ContainsAny(line, "|>") && blockHeader.MatchString(line) {
			header = indent
		}
		for strings.ContainsAny(line, `"'#`) {
			found := quotedOrComment.FindStringSubmatchIndex(line)
			if found == nil {
				break
			}
			from, end := max(found[2], found[4]), found[1]
			out.WriteString(line[:from])
			writeMasked(&out, line[from:end])
			line = line[end:]
		}
		out.WriteString(line)
	}
	return out.String()
}

func writeMasked(out *strings.Builder, text string) {
	for i := range len(text) {
		switch {
		case !isMark(text, i):
			out.WriteByte(text[i])
		case text[i] == ':':
			out.WriteString(colonMask)
		default:
			out.WriteString(mask)
		}
	}
}

// masksOnlyText reports whether each mask stands where its mark would be text too.
// Outside brackets, only a colon means something in the middle of an unquoted scalar.
func masksOnlyText(y *yaml.Node, inBrackets bool) bool {
	if y.Style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle|yaml.LiteralStyle|yaml.FoldedStyle) != 0 {
		return true
	}
	if at := strings.Index(y.Value, mask); at == 0 || at > 0 && inBrackets || strings.Contains(y.Value, colonMask) || strings.ContainsAny(y.Anchor, mask+colonMask) {
		return false
	}
	return !slices.ContainsFunc(y.Content, func(child *yaml.Node) bool {
		return !masksOnlyText(child, inBrackets || y.Style&yaml.FlowStyle != 0)
	})
}
