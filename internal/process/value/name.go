package value

import "golang.org/x/text/unicode/norm"

// Name returns a name in the form in which it is kept and compared, Unicode's
// NFC. So é is one name, whether it was typed as a letter or as an e and an accent.
// Data is never put in this form, nor are the keys inside it.
func Name(name string) string { return norm.NFC.String(name) }

// Names is [Name] for a list, which it leaves as it is.
func Names(names []string) (composed []string) {
	for _, name := range names {
		composed = append(composed, Name(name))
	}
	return composed
}
