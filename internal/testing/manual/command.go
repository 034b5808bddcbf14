package manual

import (
	"regexp"
	"strconv"
	"strings"
)

var (
	prompt    = regexp.MustCompile(`^(\w*)\$ (.*)`)
	exits     = regexp.MustCompile(`# exits (\d)`)
	codeSpan  = regexp.MustCompile("`([^`\n]*)`")
	shellWord = regexp.MustCompile(`(?:'[^']*'|"[^"]*"|[^\s'"])+`)
)

// A Command is what the reader types at once.
type Command struct {
	Line   int
	Device string
	Text   string
	// Shown is its output, if the block is a console.
	Shown  string
	Status int
}

// Commands returns the commands of an sh or console block.
func (b *Block) Commands() (all []Command) {
	for i, line := range strings.Split(strings.TrimSuffix(b.Text, "\n"), "\n") {
		var last *Command
		if len(all) > 0 {
			last = &all[len(all)-1]
		}
		typed := prompt.FindStringSubmatch(line)
		switch {
		case b.Language != "sh" && b.Language != "console":
			return nil
		case last != nil && strings.HasSuffix(last.Text, `\`):
			last.Text += "\n" + line
		case b.Language == "console" && typed != nil:
			all = append(all, Command{Line: b.Line + i, Device: typed[1], Text: typed[2]})
		case b.Language == "console" && last != nil:
			last.Shown += line + "\n"
		case line == "" || line[0] == '#':
		case last != nil && (line[0] == ' ' || line[0] == '}'):
			last.Text += "\n" + line
		default:
			all = append(all, Command{Line: b.Line + i, Text: line})
		}
	}
	for i := range all {
		if found := exits.FindStringSubmatch(all[i].Text); found != nil {
			all[i].Status, _ = strconv.Atoi(found[1]) // it is a digit
		}
	}
	return all
}

// Spans returns the code spans of a page's prose, each as a command.
func (p Page) Spans() (all []Command) {
	for _, at := range codeSpan.FindAllStringSubmatchIndex(p.Prose, -1) {
		all = append(all, Command{Line: 1 + strings.Count(p.Prose[:at[0]], "\n"), Text: p.Prose[at[2]:at[3]]})
	}
	return all
}

// Calls returns the arguments of each call of a program in the command. It knows
// enough of the shell for a manual: quotes, pipes, lists, substitutions and sudo.
func (c Command) Calls(program string) (all [][]string) {
	text := strings.NewReplacer("\\\n", " ", "go run ./cmd/sojourn", "sojourn").Replace(c.Text)
	call := regexp.MustCompile(`(?m)(?:^ *|\(|[|;&] +)(?:\w+=\S+ )*(?:sudo (?:-u \S+ )?)?` + program + ` ((?:'[^']*'|"[^"]*"|\\\||[^|;&)#\n])*)`)
	for _, found := range call.FindAllStringSubmatch(text, -1) {
		args := []string{}
		for _, word := range shellWord.FindAllString(found[1], -1) {
			if strings.HasPrefix(word, ">") || strings.HasPrefix(word, "2>") {
				break
			}
			args = append(args, strings.Trim(word, `'"`))
		}
		all = append(all, args)
	}
	return all
}
