package typo

import "fmt"

// Hint returns the tail of a message about an unknown word: the known one that
// was probably meant, or "" if none is near.
func Hint(word string, known []string) string {
	if near := Nearest(word, known); near != "" {
		return fmt.Sprintf("; did you mean %q?", near)
	}
	return ""
}

// maxCompared bytes of known words take a fraction of a second to search.
const maxCompared = 1 << 20

// A Hinter gives the hints for one file, until they have cost too much: each is a
// pass over all known words. The zero Hinter is ready.
type Hinter struct{ compared int }

// Hint is the function of that name, but asks for the known words only if it will use them.
func (h *Hinter) Hint(word string, known func() []string) string {
	if h.compared > maxCompared {
		return ""
	}
	words := known()
	for _, w := range words {
		h.compared += 1 + len(w)
	}
	return Hint(word, words)
}
