package foreignexpr

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/sojourn-engine/sojourn/internal/process/cel"
)

const maxSlugWords = 8

// Slug makes "check-order" of "Check order", "checkOrder" and "CHECK_ORDER".
func Slug(title string) string {
	var spaced []rune
	previous := ' '
	for _, r := range norm.NFC.String(title) {
		if unicode.IsLower(previous) && unicode.IsUpper(r) {
			spaced = append(spaced, ' ')
		}
		spaced, previous = append(spaced, unicode.ToLower(r)), r
	}
	words := strings.FieldsFunc(string(spaced), func(r rune) bool { return !unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) })
	return strings.Join(words[:min(len(words), maxSlugWords)], "-")
}

var (
	notInName = regexp.MustCompile(`[^\pL\pM\p{Nd}_]+`)
	// reserved names would hide a type, a namespace of functions or a variable that is built in.
	reserved = strings.Fields(`bool bytes double dyn int list map null_type string type uint optional optional_type lists math strings error steps`)
)

// Identifier returns a name that CEL takes for a variable: the same one, if it can.
func Identifier(name string) string {
	name = cmp.Or(strings.Trim(notInName.ReplaceAllString(norm.NFC.String(name), "_"), "_"), "value")
	if slices.Contains(reserved, name) || !cel.IsName(name) {
		return "the_" + name
	}
	return name
}
