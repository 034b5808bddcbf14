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
