package document

import (
	"errors"
	"fmt"

	"github.com/sojourn-engine/sojourn/process"
)

// Two bytes of a file can be a value, and a value takes hundreds of bytes to read.
// So the limit on a file's bytes also bounds its values.
const (
	bytesPerValue = 16
	minValues     = 1 << 16
)

// MaxValues returns how many lists, maps and scalars a file of at most so many bytes may have.
func MaxValues(bytes int) int { return max(minValues, bytes/bytesPerValue) }

// ErrDense occurs when a document in JSON has more than [MaxValues].
var ErrDense = errors.New("the document has too many values")

// dense is both a [process.Problems] and [ErrDense].
type dense struct{ error }

func (d dense) Unwrap() []error { return []error{d.error, ErrDense} }

// TooMany words the refusal of a file that has more than [MaxValues] of something.
func TooMany(what string, size process.LimitError) string {
	return fmt.Sprintf("the file has more than %d %s, which take too much memory to read; split it, give bulk data as an input in JSON, "+
		"or raise the limit %s (%d), which this bound follows", MaxValues(size.Max), what, size.Name, size.Max)
}
