package dialect

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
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
	notInName = regexp.MustCompile(`\W+`)
	reserved  = strings.Fields(`as break const continue else false for function if import in let loop namespace null package return
		true var void while bool bytes double dyn int list map null_type string type uint optional optional_type lists math strings error steps`)
)

// Identifier returns a name that CEL takes for a variable: the same one, if it can.
func Identifier(name string) string {
	unaccented := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mark, r) {
			return -1
		}
		return r
	}, norm.NFD.String(name))
	name = cmp.Or(strings.Trim(notInName.ReplaceAllString(unaccented, "_"), "_"), "value")
	if slices.Contains(reserved, name) || unicode.IsDigit(rune(name[0])) {
		return "the_" + name
	}
	return name
}
