package typo

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// maxNearestBytes keeps the quadratic comparison cheap. Nobody types a longer name.
const maxNearestBytes = 128

// Nearest returns the known word that word is most likely a misspelling of,
// or "" if none is near. Case is ignored, and the order of known does not matter.
func Nearest(word string, known []string) string {
	if len(word) > maxNearestBytes {
		return ""
	}
	typed := []rune(strings.ToLower(word))
	// One slip in three letters is still recognisable, up to three slips. A
	// word of one letter is near to every other, and so to none.
	best, bound := "", min((len(typed)+1)/3, 3)
	for _, candidate := range known {
		if gap := utf8.RuneCountInString(candidate) - len(typed); max(gap, -gap) > bound {
			continue
		}
		d := editDistance(typed, []rune(strings.ToLower(candidate)), bound)
		if d < bound || d == bound && (best == "" || candidate < best) {
			best, bound = candidate, d
		}
	}
	return best
}

// editDistance counts the insertions, deletions, replacements and swaps of
// neighbours that turn a into b. It gives up once that must be more than bound.
func editDistance(a, b []rune, bound int) int {
	older, above, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, above, row = above, row, older
		row[0] = i + 1
		for j := range b {
			replace := above[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, above[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
		if slices.Min(row) > bound {
			return bound + 1
		}
	}
	return row[len(b)]
}
