package manual

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

var fence = regexp.MustCompile("(?ms)^ *```([^\n]*)\n(.*?)^ *```$")

// A Page is one Markdown file.
type Page struct {
	Path   string // from the root of the module, with slashes
	Prose  string // its text, with blank lines in place of the blocks
	Blocks []*Block
}

// A Block is what stands between two fences.
type Block struct {
	Page     string
	Line     int // of its first line of text
	Language string
	Text     string
	// File is the name under which the reader saves it on Device, if any.
	File, Device string
	// Output is the text block that shows what this sh block prints.
	Output *Block
	// Excuse says why it is neither run nor loaded.
	Excuse string

	isOutput bool
}

func (b *Block) String() string { return fmt.Sprintf("%s:%d", b.Page, b.Line) }

// Read returns the README, the manual and the examples' pages of the module at root.
func Read(root string) (pages []Page, _ error) {
	for _, pattern := range []string{"README.md", "docs/*.md", "examples/*.md", "examples/*/*.md"} {
		paths, _ := filepath.Glob(filepath.Join(root, pattern)) // the patterns are sound
		for _, path := range paths {
			text, err := os.ReadFile(path)
			if err != nil {
				return nil, err
			}
			name, _ := filepath.Rel(root, path) // it was found under root
			pages = append(pages, parse(filepath.ToSlash(name), string(text)))
		}
	}
	excuses, err := os.ReadFile(filepath.Join(root, excusesFile))
	if err != nil {
		return nil, err
	}
	return pages, excuse(pages, string(excuses))
}

func parse(path, text string) Page {
	text = strings.ReplaceAll(text, "\r\n", "\n")
	page := Page{Path: path}
	end := 0
	for _, at := range fence.FindAllStringSubmatchIndex(text, -1) {
		block := &Block{Page: path, Line: 1 + strings.Count(text[:at[4]], "\n"), Text: text[at[4]:at[5]]}
		for word := range strings.FieldsSeq(text[at[2]:at[3]]) {
			switch key, value, _ := strings.Cut(word, "="); key {
			case "file":
				block.File = value
			case "on":
				block.Device = value
			default:
				block.Language += word // so a misspelt key gives an unknown language
			}
		}
		before := text[end:at[0]]
		if n := len(page.Blocks); n > 0 && page.Blocks[n-1].Language == "sh" && block.Language == "text" && strings.TrimSpace(before) == "" {
			page.Blocks[n-1].Output, block.isOutput = block, true
		}
		page.Blocks = append(page.Blocks, block)
		page.Prose += before + strings.Repeat("\n", strings.Count(text[at[0]:at[1]], "\n"))
		end = at[1]
	}
	page.Prose += text[end:]
	return page
}
